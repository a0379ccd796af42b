"""Numbers and users' text, made fit for the screen."""

import re
from collections.abc import Iterable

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


def seconds(duration: float) -> str:
    if duration < 1:
        return f"{max(1, round(duration * 1000))} ms"
    return f"{duration:.1f} s" if duration < 100 else f"{duration:,.0f} s"


def typed_list(buses: Iterable[str]) -> str:
    """Buses as a planner would type them, in quotes where an id could be taken for several."""
    return ", ".join(
        '"' + bus.replace('"', '""') + '"' if re.search(r"""[\s,;"']""", bus) else bus
        for bus in buses
    )
