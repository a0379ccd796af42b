"""Splits a line of a RAW file into its values."""

import math
import re


class Quoted(str):
    """A value that stood in quotes: a name, even if it looks like a number."""

    __slots__ = ()


def _value(quoted: str, after: str = r"(?=[\s,/]|$)") -> re.Pattern[str]:
    """A value, and the comma or blanks after it."""
    return re.compile(rf"""(?:{quoted}|"([^"]*+)"|([^\s,/'"]*+)){after}\s*+,?\s*+""")


_PLAIN = _value(r"'([^']*+)'")
# PSS/E does not escape an apostrophe. A name with one runs on to the quote before a separator,
# but not into the next name, and no further than the longest name.
_UP_TO_COMMA = _value(r"'((?:(?!,\s*').){0,40}?)'(?=\s*(?:[,/]|$))")
_UP_TO_BLANK = _value(r"'((?:(?!\s'\S).){0,40}?)'")
_UNSEPARATED = _value(r"'([^']*+)'", after="")
_QUOTE_AT_COMMA = re.compile(r"'\s*,|,\s*'")
_NO_NUMBER = re.compile(r"[+-]?(?:nan|inf(?:inity)?|1\.#\w+)|\*+", re.IGNORECASE)


def split(line: str) -> list[str] | None:
    """The values on a line, or `None` if a quote is left open."""
    line = line.strip()
    values = _split(line, _PLAIN)
    if values is None:
        values = _split(line, _UP_TO_COMMA if _QUOTE_AT_COMMA.search(line) else _UP_TO_BLANK)
        if values is None:
            return _split(line, _UNSEPARATED)
        return [Quoted(value.replace("''", "'")) if "''" in value else value for value in values]
    return values


def _split(line: str, pattern: re.Pattern[str]) -> list[str] | None:
    values: list[str] = []
    at = 0
    # Outside quotes, a slash begins a comment.
    while at < len(line) and line[at] != "/":
        found = pattern.match(line, at)
        if found is None or found.end() == at:
            return None
        bare = found[3]
        values.append(Quoted((found[1] or found[2] or "").strip()) if bare is None else bare)
        at = found.end()
    return values


def number_in(text: str) -> float | None:
    """`None` for a word; not a number for what programs write after a failure or an overflow."""
    try:
        number = float(text)
    except ValueError:
        try:
            number = float(text.upper().replace("D", "E"))
        except ValueError:
            return math.nan if _NO_NUMBER.fullmatch(text) else None
    return number if math.isfinite(number) else math.nan


def whole_in(text: str) -> str | None:
    """The bus number that this value could be."""
    number = number_in(text)
    return str(abs(int(number))) if number is not None and number.is_integer() else None
