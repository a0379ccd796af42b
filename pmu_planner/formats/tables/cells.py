"""Numbers, yes or no, and bus ids, as people type them and spreadsheets save them."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.sheets import DATE, WORKBOOK, is_error_value

_YES = {"1", "true", "t", "yes", "y", "x", "on", "✓", "wahr", "ja", "vrai", "oui", "si", "sí"}
_NO = {"0", "false", "f", "no", "n", "off", "falsch", "nein", "faux", "non", "falso"}
_MISSING = {"", "-", "\u2013", "\u2014", "na", "n/a", "nan", "none", "null"}

_UNITS = re.compile(r"^[$€£¥]|([$€£¥]|kv)$", re.I)
_GROUP_SPACE = re.compile(r"(?<=\d)[ '\u2019\xa0\u202f](?=\d{3}(\D|$))")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""Such as 1.234, which is a little over one in London and over a thousand in Berlin."""
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_SCIENTIFIC = re.compile(r"\d([.,]\d{1,30})?e[+-]\d{1,2}", re.I)


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def is_yes(text: str) -> bool:
    return (whole_number(text) or text.casefold()) in _YES


def is_no(text: str) -> bool:
    return (whole_number(text) or text.casefold()) in _NO


def read_flag(text: str, what: str) -> bool | None:
    """Yes, no, or `None` for an empty cell."""
    if is_missing(text):
        return None
    if is_yes(text) or is_no(text):
        return is_yes(text)
    raise InputError(f"{what} is '{text}': write yes or no, or 1 or 0.")


class NumberColumn:
    """Reads numbers with the decimal mark that their column shows."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        self.delimiter = delimiter
        self.marks = {_decimal_mark(_bare(cell)) for cell in set(cells)} - {""}

    def read(self, text: str, what: str) -> float | None:
        """The number, or `None` for an empty cell."""
        if not text:
            return None
        digits = _bare(text)
        if grouped := _GROUPED.fullmatch(digits):
            is_fraction = _EITHER.fullmatch(digits) and self._is_decimal(digits, f"{what} '{text}'")
            digits = digits if is_fraction else digits.replace(grouped[1], "")
        digits = digits.replace(",", ".")
        if not _PLAIN.fullmatch(digits) or not math.isfinite(float(digits)):
            raise InputError(f"{what} '{text.removeprefix(DATE)}' is not a number.")
        return float(digits)

    def _is_decimal(self, digits: str, subject: str) -> bool:
        """Whether the mark in a number such as 1.234 is the decimal one."""
        whole, mark, last = digits[:-4], digits[-4], digits[-3:]
        if self.delimiter == WORKBOOK:
            # Its numbers reach us with a point, whatever its text cells hold, but never end in 0.
            if mark == "." and not (last.endswith("0") and "," in self.marks):
                return True
        elif len(self.marks) == 1:
            return mark in self.marks
        # Semicolons are how Excel saves in the countries that write a decimal comma.
        elif not self.marks and mark == ("," if self.delimiter == ";" else "."):
            return True
        raise InputError(
            f"{subject} is ambiguous: write {whole}{last} for the whole number, "
            f"or {digits}0 for the fraction."
        )


def _bare(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    return _GROUP_SPACE.sub("", _UNITS.sub("", text).strip())


def _decimal_mark(digits: str) -> str:
    """The decimal mark that this number proves to be in use, if any."""
    if _EITHER.fullmatch(digits):
        return ""
    if grouped := _GROUPED.fullmatch(digits):
        return "," if grouped[1] == "." else "."
    marked = re.fullmatch(r"[+-]?\d*([.,])\d+", digits)
    return marked[1] if marked else ""


def plain_id(cell: str) -> str:
    """A cell without the marks that keep it text in a spreadsheet: '007 and ="007"."""
    if cell.startswith(DATE):
        raise InputError(
            f"Excel has turned a bus into the date {cell.removeprefix(DATE)}. "
            "Format the column as text and type it again."
        )
    if is_error_value(cell):
        raise InputError(f"'{cell}' is a spreadsheet's error, not a bus.")
    if cell.startswith('="') and cell.endswith('"') and len(cell) > 3:
        return cell[2:-1]
    return unprotect(cell)


def whole_number(text: str) -> str | None:
    """The digits of a whole number that was saved as a fraction: 12.0, 12,00 or 1.2000e+01."""
    if whole := _WHOLE.fullmatch(text):
        return whole[1]
    if _SCIENTIFIC.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        if number == int(number):
            return str(int(number))
    return None


def without_grouping(text: str) -> str | None:
    """The digits of what may be a whole number with thousands separators."""
    grouped = re.fullmatch(r"[1-9]\d{0,2}([., '\u2019\xa0\u202f])\d{3}(\1\d{3})*", text)
    return text.replace(grouped[1], "") if grouped else None


def one_spelling(name: str) -> str:
    """Without the differences that no screen shows: how accents, spaces and digits are coded."""
    form: Literal["NFKC", "NFC"] = "NFKC" if name.isdecimal() else "NFC"
    return unicodedata.normalize(form, name).replace("\xa0", " ")


def lookalikes(names: Iterable[str]) -> list[str]:
    """Each group of names that may be slips for one another, such as "'North' / 'north.'"."""
    groups = defaultdict(list)
    for name in names:
        letters = "".join(unicodedata.normalize("NFKC", name).casefold().split())
        groups[letters.lstrip("0").rstrip(".")].append(f"'{name}'")
    return [" / ".join(group) for group in groups.values() if len(group) > 1]
