"""The columns kind, bus, to and circuit, which the meters and the contingencies share."""

from collections.abc import Mapping
from difflib import get_close_matches
from functools import partial
from typing import TypeVar

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.cells import is_missing, whole_number
from pmu_planner.formats.tables.records import Records, key_of
from pmu_planner.formats.tables.rows import Fields, read_bus
from pmu_planner.model import Grid

Kind = TypeVar("Kind", bound=str)

PLACE_NAMES = {
    "bus": "bus from frombus fbus busfrom fromnode bus1 busid busnumber busno busnum busnr node at "
    "atbus nearbus frombusnumber busname frombusname fromname",
    "to": "to tobus tbus busto tonode bus2 farbus farend otherbus remotebus tobusnumber "
    "tobusname toname",
    "circuit": "circuit ckt circuitnumber circuitno circuitid",
}


def place_fields(grid: Grid) -> Fields:
    return {"bus": partial(read_bus, grid), "to": partial(_far_bus, grid), "circuit": _circuit}


def read_kind(words: Mapping[Kind, str], text: str) -> Kind:
    """The kind that has this text among its `words`."""
    key = key_of(text)
    for kind, own in words.items():
        if key in own.split():
            return kind
    given, (*others, last) = f"'{text}'" if text else "missing", words
    raise InputError(f"the kind is {given}: write {', '.join(others)} or {last}.")


def refuse_misspelt_circuit(records: Records) -> None:
    """A circuit under "Circut" would be taken for another circuit."""
    for heading in records.unused if "circuit" not in records.columns else ():
        if get_close_matches(key_of(heading), ["circuit"], cutoff=0.8):
            raise InputError(
                f"{records.sheet.place}: is the column '{heading}' meant as 'circuit'? "
                "Call it that, or remove it."
            )


def _far_bus(grid: Grid, text: str) -> str | None:
    return None if is_missing(text) and not grid.has_id(text) else read_bus(grid, text)


def _circuit(text: str) -> int | None:
    if is_missing(text):
        return None
    digits = whole_number(text) or text
    if not (digits.isdecimal() and len(digits) < 7 and int(digits)):
        raise InputError(
            f"the circuit is '{text}': count parallel circuits from 1, in the order of the grid."
        )
    return int(digits)
