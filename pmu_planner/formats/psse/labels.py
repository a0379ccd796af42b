"""The line that ends a section, and what its comment says: "0 / END OF BUS DATA, BEGIN LOAD"."""

import re
from typing import NamedTuple

_ZERO = re.compile(r"""\s*+0[\s,]*+(?:$|[^\d'".+-]|['"]\s*END\b)""", re.IGNORECASE)
_ENDED = re.compile(r"\bEND\b(.*?)(?:,|\bBEGIN|\bSTART|$)")
_BEGUN = re.compile(r"\b(?:BEGIN|START)(.*)")
_WORDS = {
    "system-wide": r"SYSTEM.?WIDE",
    "substation": r"SUBSTATION",
    "fixed shunt": r"FIXED.*SHUNT",
    "switched shunt": r"SWITCHED.*SHUNT",
    "voltage droop": r"\bDROOP\b",
    "rating set": r"DEVICE RATING",
    "load type": r"^LOAD TYPES?$",
    "interface element": r"^INTERFACE ELEMENTS?$",
    "interface": r"^INTERFACES?$",
    "switching device": r"SWITCHING DEVICE",
    "impedance correction": r"CORRECTION",
    "multi-terminal DC": r"MULTI.?TERMINAL",
    "two-terminal DC": r"TWO.?TERMINAL",
    "VSC DC": r"\bVSC\b|SOURCE CONVERTER",
    "multi-section line": r"MULTI.?SECTION",
    "inter-area transfer": r"\bTRANSFER",
    "FACTS": r"\bFACTS\b",
    "GNE": r"\bGNE\b",
    "induction machine": r"INDUCTION",
    "branch": r"^(?:NON.?TRANSFORMER )?BRANCH(?:ES)?$",
    "transformer": r"^TRANSFORMERS?(?: BRANCH)?$",
    "generator": r"^GENERATORS?$",
    "load": r"^LOADS?$",
    "bus": r"^BUS(?:ES)?$",
    "area": r"^AREAS?(?: INTERCHANGE)?$",
    "zone": r"^ZONES?$",
    "owner": r"^OWNERS?$",
}


class Label(NamedTuple):
    """The section that a comment names on either side, if it names one that PSS/E has."""

    ended: str | None = None
    begun: str | None = None


def ends_section(line: str) -> bool:
    return _ZERO.match(line) is not None


def label_of(line: str) -> Label:
    comment = line[:200].upper()
    return Label(_section(_ENDED.search(comment)), _section(_BEGUN.search(comment)))


def _section(found: re.Match[str] | None) -> str | None:
    if found is None:
        return None
    words = " ".join(re.sub(r"\b(?:OF|THE|DATA|SECTION$)\b|[.']", "", found[1]).split())
    return next((name for name, pattern in _WORDS.items() if re.search(pattern, words)), None)
