"""The lines of a Common Data Format file, which its definition calls cards.

Values belong in fixed columns, where they may touch or be blank. Files that were edited by hand
have lost their columns, and are read by the order of their values.
"""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple


class BusCard(NamedTuple):
    number: float
    name: str
    area: float
    zone: float
    kind: float
    volts: float
    degrees: float
    load_mw: float
    load_mvar: float
    generated_mw: float
    generated_mvar: float
    kv: float
    desired_volts: float
    upper_limit: float
    lower_limit: float
    conductance: float
    susceptance: float
    remote_bus: float


class BranchCard(NamedTuple):
    tap_bus: float
    other_bus: float
    area: float
    zone: float
    circuit: float
    kind: float
    resistance: float
    reactance: float
    charging: float
    rating_1: float
    rating_2: float
    rating_3: float
    control_bus: float
    control_side: float
    ratio: float
    degrees: float


_NAME, _REACTANCE = slice(5, 17), slice(29, 40)
_BUS_COLUMNS = (17, 20, 23, 26, 33, 40, 49, 59, 67, 75, 83, 90, 98, 106, 114, 122, 127)
_BRANCH_COLUMNS = (0, 4, 9, 12, 15, 17, 19, 29, 40, 50, 55, 61, 67, 72, 74, 82, 90)
"""The last column of each value, after that of what stands before the first."""
_VALUES = 16
"""On a bus card after its name, and on a branch card up to the last that is needed."""
_WORD = re.compile(r"""'[^']*'|"[^"]*"|[^\s,]+""")


def bus_card(line: str) -> BusCard | None:
    number = _number(line[: _NAME.start])
    values = _in_columns(line, _BUS_COLUMNS)
    if number and values and values[3] and _is_bus(values):
        return BusCard(number, " ".join(line[_NAME].split()), *values)
    words = _WORD.findall(line)
    # A name may hold blanks and numbers, so the values are counted from the end. The last of them
    # may be missing, or be followed by the card's own number.
    for count in (_VALUES, _VALUES + 1, _VALUES - 1):
        values = _numbers(words[-count:]) if len(words) > count else None
        codes = "".join(words[-count:][:3])
        if values and codes.isdigit() and _is_bus(values) and (number := _number(words[0])):
            name = " ".join(" ".join(words[1:-count]).strip("'\"").split())
            return BusCard(number, name, *[*values, 0][:_VALUES])
    return None


def branch_card(line: str) -> BranchCard | None:
    values = _in_columns(line, _BRANCH_COLUMNS)
    if not (values and _is_branch(values) and line[_REACTANCE].strip()):
        words = _WORD.findall(line)[:_VALUES]
        values = _numbers(words) if len(words) > BranchCard._fields.index("charging") else None
    if values and _is_branch(values):
        return BranchCard(*values, *[0] * (_VALUES - len(values)))
    return None


def base_mva(title: str) -> float | None:
    """From columns 32 to 37, or else the first number with a decimal point."""
    in_place = _in_columns(title, (30, 37)) or []
    anywhere = map(float, re.findall(r"(?<![^\s,])\d{1,6}\.\d*(?![^\s,])", title))
    return next((value for value in (*in_place, *anywhere) if value > 0), None)


def _is_bus(values: Sequence[float]) -> bool:
    area, zone, kind, volts = values[:4]
    return area.is_integer() and zone.is_integer() and kind in range(5) and 0 <= volts < 2


def _is_branch(values: Sequence[float]) -> bool:
    whole = all(value.is_integer() for value in values[:6])
    return whole and min(values[:2]) > 0 and values[5] in range(5)


def _in_columns(line: str, ends: Sequence[int]) -> list[float] | None:
    """`None` unless each field holds a number or nothing, and no field's end cuts a number."""
    if "\t" in line:
        return None
    for word in re.finditer(r"\S+", line[: ends[-1] + 20]):
        cut = any(word.start() < end < word.end() for end in ends)
        if cut and _number(word[0]) is not None:
            return None
    return _numbers([line[start:end].strip() or "0" for start, end in pairwise(ends)])


def _numbers(words: Sequence[str]) -> list[float] | None:
    numbers = [number for number in map(_number, words) if number is not None]
    return numbers if len(numbers) == len(words) else None


def _number(word: str) -> float | None:
    try:
        number = float(word)
    except ValueError:
        return None
    return number if math.isfinite(number) else None
