"""Numbers and users' text, made fit for the screen."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after it has resolved the backslashes, so those
# patterns are broken with a character that takes no room.
_FOUND_LATE = re.compile(
    r":(?=//|[\w+/-]+:)|@(?=\w)|www(?=\.)|[-<>~](?=[-=>])|:(?=material|streamlit)", re.IGNORECASE
)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Escape text so that Streamlit's markdown shows it as it is, on one line."""
    broken = _FOUND_LATE.sub(rf"\g<0>{_WORD_JOINER}", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", broken)


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 bus", "1,354 buses"."""
    ending = "" if count == 1 else "es" if noun.endswith(("s", "ch")) else "s"
    return f"{count:,} {noun}{ending}"


def amount(value: float) -> str:
    """A cost or a bound, with no trailing zeros."""
    return f"{value:,.6f}".rstrip("0").rstrip(".")


def seconds(duration: float) -> str:
    if duration < 1:
        return f"{max(1, round(duration * 1000))} ms"
    return f"{duration:.1f} s" if duration < 100 else f"{duration:,.0f} s"
