"""The lines of a PSS/E contingency file, each as what it asks for. No grid is needed yet."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple


class Says(Enum):
    CASE = auto()
    END = auto()
    BRANCH = auto()
    NAMED_BRANCH = auto()
    BUS = auto()
    INJECTION = auto()
    """A change to a machine, a load, a shunt, a DC line or a rating."""
    EACH_BRANCH = auto()
    OTHER_SET = auto()
    """Cases that the program is to make up, other than those of each branch or machine."""
    CLOSE = auto()
    SKIP = auto()
    DISPATCH = auto()
    NAMING = auto()
    UNKNOWN = auto()


class Statement(NamedTuple):
    line: int
    text: str
    says: Says
    names: tuple[str, ...] = ()
    """Of the case, of the branch, or of its buses."""
    circuit: str = "1"
    winding: int | None = None
    """Which of the three buses loses its winding, from 0, if the other two keep theirs."""
    by_number: bool = False
    """Whether the winding was given by its number, and not by its bus."""
    opens_block: bool = False


_COMMENT = re.compile(r"[/!#]|@!|COM(?:MENT)?\b", re.I)
# A quotation ends only where a word could, so that a name may hold an apostrophe.
_WORD = re.compile(r"""(['"])(.*?)\1(?![^\s,/!])|[/!].*|[^\s,/!]+""")
_CASE = re.compile(r"CONTINGENCY\b\s*(.*)", re.I)
_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")
_SPACE = "\0"
"""Stands for a space within quotes, which leaves one word. `decode` lets no such character pass."""
_LONGEST = 2000

_OPEN = "(?:OPEN|TRIP|DISCONNECT|REMOVE|SET STATUS OPEN)"
_BRANCH = "(?:BRANCH|LINE|TIE|TRANSFORMER|XFMR|BREAKER|SWITCH|SWD|MSLINE|MULTI-?SECTION LINE)"
_THREE = "(?:THREE|3)[ -]?WINDING(?: TRANSFORMER)?"
_PLANT = (
    "(?:(?:FIXED|SWITCHED|INDUCTION|RE?ACTIVE|ACTIVE) )?(?:MACHINE|UNIT|GEN|GENERATOR|GENERATION|"
    "[PQ]GEN|[PQ]?LOAD[PQ]?|MOTOR|(?:SW|FX)?SHUNT)"
)
_CHANGE = "(?:SET|CHANGE|ALTER|MODIFY|INCREASE|RAISE|DECREASE|REDUCE)"
_REST = r"(?: (?!(?:BRANCH|LINE|OPEN|TRIP|DISCONNECT)\b)\S+)*"
_OPENS_BRANCH = re.compile(
    rf"{_OPEN} (?:{_BRANCH} |(?P<three>{_THREE}) |(?:WND|WINDING) (?P<number>[123]) )?"
    r"(?:FROM |(?P<at>AT) )?(?:BUS )?(?P<i>\S+) TO (?:BUS )?(?P<j>\S+)"
    r"(?: TO (?:BUS )?(?P<k>\S+))?(?: (?:CKT|CIRCUITS?|CIRCUT|ID) (?P<circuit>\S+))?",
    re.I,
)
_PATTERNS = {
    Says.END: "END",
    Says.BUS: rf"{_OPEN} BUS (\S+)",
    Says.NAMED_BRANCH: rf"{_OPEN} (?:{_BRANCH} )?('\S*)",
    Says.INJECTION: rf"(?:(?:{_OPEN}|ADD|CLOSE|{_CHANGE}(?: BUS \S+)?|SINGLE|DOUBLE) {_PLANT}"
    rf"|MOVE \S+ (?:(?:MW|MVAR|MVA|PERCENT|%) )?{_PLANT}"
    rf"|(?:BLOCK|{_OPEN}|{_CHANGE}) (?:TWOTERMDC|MULTITERMDC|VSCDC|DCLINE|FACTS)){_REST}"
    r"|SET (?:PRE|POST)CONTRATING .*",
    Says.EACH_BRANCH: "SINGLE (?:BRANCH|LINE|TIE) .*",
    Says.OTHER_SET: "(?:SINGLE|DOUBLE|BUSDOUBLE|PARALLEL) .*",
    Says.CLOSE: "(?:CLOSE|RECLOSE|CONNECT|RECONNECT|ADD|SET STATUS CLOSED?) .*",
    Says.SKIP: "SKIP",
    Says.DISPATCH: r"(?:DEFAULT )?DISPATCH(?: \S+)?",
    Says.NAMING: "BUS ?NUMBERS|BUS ?NAMES|BRANCH ?NAMES",
}
_OTHERS = {says: re.compile(pattern, re.I) for says, pattern in _PATTERNS.items()}


def statements(text: str) -> Iterator[Statement]:
    """One for each line that is neither blank nor a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()[:_LONGEST]
        if not line or _COMMENT.match(line):
            continue
        plain = line if line.isascii() else line.translate(_QUOTES)
        if case := _CASE.match(plain):
            yield Statement(number, line, Says.CASE, (_case_name(case[1]),))
        elif words := " ".join(_words(plain)):
            yield _statement(number, line, words)


def _words(line: str) -> Iterator[str]:
    """A quoted word keeps one mark in front, so that it is never taken for a keyword."""
    for word in _WORD.finditer(line):
        if word[1]:
            yield "'" + _SPACE.join(word[2].split())
        elif word[0][0] not in "/!":
            # An unclosed quotation must fit no pattern.
            yield f"{word[0]} ' '" if word[0][0] in "'\"" else word[0]


def _value(word: str) -> str:
    return word.removeprefix("'").replace(_SPACE, " ")


def _case_name(rest: str) -> str:
    """Without quotes, a name may hold a slash, as in T_400/220."""
    quoted = _WORD.match(rest)
    if quoted and quoted[1] and not rest[quoted.end() :].lstrip()[:1].strip("/!"):
        return quoted[2].strip()
    return re.split(r"(?:^|\s)[/!]", rest)[0].strip()


def _statement(number: int, line: str, words: str) -> Statement:
    if (found := _OPENS_BRANCH.fullmatch(words)) and (
        found["k"] or not (found["three"] or found["number"])
    ):
        ends = tuple(map(_value, filter(None, found.group("i", "j", "k"))))
        circuit = _value(found["circuit"] or "").upper() or "1"
        at_first = 0 if found["k"] and found["at"] else None
        winding = int(found["number"]) - 1 if found["number"] else at_first
        return Statement(number, line, Says.BRANCH, ends, circuit, winding, bool(found["number"]))
    for says, pattern in _OTHERS.items():
        if found := pattern.fullmatch(words):
            block = says in (Says.SKIP, Says.DISPATCH) or words.upper().endswith(" DISPATCH")
            names = tuple(map(_value, found.groups()))
            return Statement(number, line, says, names, opens_block=block)
    return Statement(number, line, Says.UNKNOWN)
