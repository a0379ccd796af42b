"""The fort neighbourhoods of types I, II and III (Smith and Hicks, section 4.2.3)."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from pmu_planner.model import Grid
from pmu_planner.structure.junctions import JunctionPath, junction_partition


class SpecialNeighbourhood(NamedTuple):
    """Type I is a junction with two spurs, II one with a loop, III two joined by two paths."""

    type: Literal["I", "II", "III"]
    junctions: tuple[str, ...]
    paths: tuple[JunctionPath, ...]

    @property
    def fort(self) -> tuple[str, ...]:
        """The buses of the paths. Under power domination they form a fort."""
        return tuple(bus for path in self.paths for bus in path.buses)

    @property
    def buses(self) -> tuple[str, ...]:
        """The fort's closed neighbourhood."""
        return self.junctions + self.fort


def special_fort_neighbourhoods(grid: Grid) -> tuple[SpecialNeighbourhood, ...]:
    """The rows that the paper's Model 1 starts with.

    A junction gives at most one of type I or II, and a pair of junctions at most one of type III.
    That one is left out if either junction has its own, whose PMU would serve both.
    """
    return special_among(grid, junction_partition(grid).paths)


def special_among(grid: Grid, every: Iterable[JunctionPath]) -> tuple[SpecialNeighbourhood, ...]:
    """The same, for a caller that has the grid's junction paths already."""
    paths_at: dict[tuple[str, ...], list[JunctionPath]] = defaultdict(list)
    for path in every:
        paths_at[tuple(sorted(path.ends))].append(path)
    own: dict[str, SpecialNeighbourhood] = {}
    shared = []
    for ends, paths in paths_at.items():
        junctions, pair = grid.in_order(ends), tuple(paths[:2])
        if len(junctions) == 1 and len(ends) == 2:
            own.setdefault(ends[0], SpecialNeighbourhood("II", junctions, pair[:1]))
        elif len(junctions) == 1 and len(pair) == 2:
            own.setdefault(ends[0], SpecialNeighbourhood("I", junctions, pair))
        elif len(junctions) == 2 and len(pair) == 2:
            shared.append(SpecialNeighbourhood("III", junctions, pair))
    found = [*own.values(), *(one for one in shared if own.keys().isdisjoint(one.junctions))]
    return tuple(sorted(found, key=lambda one: (one.type, grid.indices(one.junctions))))
