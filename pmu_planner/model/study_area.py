"""The part of a grid that a study is about: some of its areas, and its higher voltages."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.errors import listing
from pmu_planner.model.grid import Grid


class Buses(NamedTuple):
    """One set in both forms, since converting most of a large grid would delay every click."""

    ids: frozenset[str]
    mask: Mask


class Scope(NamedTuple):
    outside: Buses
    """The buses of other areas."""
    closed: Buses
    """Those, and the buses inside equipment: they take no new PMU."""
    unneeded: Buses
    """Those, and the buses of too low a voltage: they need no observing."""


def scope_of(grid: Grid, areas: frozenset[str], min_kv: float | None) -> Scope:
    return _scope(id(grid), grid, areas, min_kv)


@lru_cache(maxsize=2)
def _scope(_identity: int, grid: Grid, areas: frozenset[str], min_kv: float | None) -> Scope:
    # Grids compare equal whatever their facts, so the identity is part of the key.
    outside = np.zeros(len(grid.buses), np.bool_)
    if areas:
        outside = np.array([area not in areas for area in grid.areas])
    unneeded = closed = outside | grid.mask(grid.internal_buses)
    if min_kv:
        # A bus of unknown voltage may well be a high one.
        unneeded = closed | np.array([(bus.kv or min_kv) < min_kv for bus in grid.buses])
    for mask in (outside, closed, unneeded):
        mask.setflags(write=False)
    masks = outside, closed, unneeded
    return Scope(*(Buses(frozenset(grid.ids_of(np.flatnonzero(mask))), mask) for mask in masks))


def valid_areas(grid: Grid, given: object, faults: list[str]) -> frozenset[str]:
    """The areas that are meant, by their names. They may be given by number, and in any case."""
    if given is None or (isinstance(given, str) and not given):
        return frozenset()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    wanted = [str(area).strip() for area in (given if several else [given])]  # type: ignore[attr-defined]
    if not wanted:
        return frozenset()
    if not (names := sorted(set(grid.facts.areas.values()), key=lambda name: (len(name), name))):
        faults.append(missing_fact(grid, "areas", "a study area"))
        return frozenset()
    known = {name.casefold(): name for name in names}
    known |= {number: name for name, number in grid.facts.area_numbers.items()}
    known |= {name: name for name in names}
    found = [known.get(area) or known.get(area.casefold()) for area in wanted]
    if unknown := [f"'{area}'" for area, name in zip(wanted, found, strict=True) if not name]:
        faults.append(f"{grid.title} has no area {listing(unknown)}. It has {listing(names, 12)}.")
    return frozenset(filter(None, found))


def missing_fact(grid: Grid, fact: str, purpose: str) -> str:
    return (
        f"{grid.title} does not give its {fact}, which {purpose} needs. Open the grid from a file "
        "that has them; a study saved by an older release has no areas, plants or DC terminals."
    )
