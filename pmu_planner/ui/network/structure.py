"""The grid's junctions, paths and shaded neighbourhoods, as `browser/structure.js` reads them."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from pmu_planner.model import Grid
from pmu_planner.structure import junction_partition
from pmu_planner.structure.special import special_among
from pmu_planner.ui.network.encoding import bus_set, packed
from pmu_planner.ui.network.memo import per_object
from pmu_planner.ui.network.overlays import Regions, Structure


def encoded(grid: Grid, overlays: Iterable[object]) -> dict[str, Any] | None:
    """The first of these overlays that is a `Structure` or `Regions`. A map shows one at most."""
    for one in overlays:
        if isinstance(one, Regions):
            return {"regions": _groups(grid, one.groups), "forts": bus_set(grid, one.forts)}
        if isinstance(one, Structure):
            return one._asdict() | _decomposition(grid)
    return None


@per_object
def _decomposition(grid: Grid) -> dict[str, Any]:
    """Each path comes as a walk, with the junctions at its ends. A spur starts at its junction."""
    paths = junction_partition(grid).paths
    walks: dict[str, list[Sequence[str]]] = {"spur": [], "link": [], "loop": [], "island": []}
    for path in paths:
        buses = path.buses
        if path.kind == "spur" and len(grid.neighbours[grid.index(buses[0])]) == 1:
            buses = buses[::-1]
        walks[path.kind].append((*path.ends[:1], *buses, *path.ends[1:]))
    specials = special_among(grid, paths)
    return {
        "walks": {kind: _groups(grid, some) for kind, some in walks.items()},
        "specials": {
            name: _groups(grid, (one.buses for one in specials if one.type == name))
            for name in ("I", "II", "III")
        },
    }


def _groups(grid: Grid, groups: Iterable[Sequence[str]]) -> dict[str, str]:
    groups = list(groups)
    buses = grid.indices(chain.from_iterable(groups))
    return {"buses": packed(buses), "sizes": packed(list(map(len, groups)))}
