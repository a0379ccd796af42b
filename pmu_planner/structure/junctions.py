"""The junction partition (Smith and Hicks, section 3.2)."""

from typing import Literal, NamedTuple

from pmu_planner.model import Grid
from pmu_planner.wording import counted

JUNCTION_DEGREE = 3


class JunctionPath(NamedTuple):
    """A longest run of buses that are not junctions, in the order in which one walks it."""

    buses: tuple[str, ...]
    ends: tuple[str, ...]
    """The junction beyond each end that has one.

    A spur has one, a link between junctions two, and a loop the same one twice. An island that is
    a lone bus, a chain or a ring has none.
    """

    @property
    def kind(self) -> Literal["island", "spur", "link", "loop"]:
        if len(self.ends) < 2:
            return "spur" if self.ends else "island"
        return "loop" if self.ends[0] == self.ends[1] else "link"


class JunctionPartition(NamedTuple):
    """Every bus is either a junction or on exactly one junction path."""

    junctions: tuple[str, ...]
    paths: tuple[JunctionPath, ...]

    def __repr__(self) -> str:
        sizes = counted(len(self.junctions), "junction"), counted(len(self.paths), "path")
        return f"<JunctionPartition: {', '.join(sizes)}>"


def junction_partition(grid: Grid) -> JunctionPartition:
    """Split a grid into junctions, which have three or more neighbours, and the paths between."""
    is_junction = [len(neighbours) >= JUNCTION_DEGREE for neighbours in grid.neighbours]
    taken = is_junction.copy()
    paths = []
    for first in range(len(taken)):
        if taken[first]:
            continue
        taken[first] = True
        forwards = _walk(grid, first, taken)
        buses = [*reversed(_walk(grid, first, taken)), first, *forwards]
        tips = dict.fromkeys((buses[0], buses[-1]))
        ends = [bus for tip in tips for bus in grid.neighbours[tip] if is_junction[bus]]
        paths.append(JunctionPath(_named(grid, buses), _named(grid, ends)))
    junctions = [bus for bus, junction in enumerate(is_junction) if junction]
    return JunctionPartition(_named(grid, junctions), tuple(paths))


def _walk(grid: Grid, start: int, taken: list[bool]) -> list[int]:
    """Take the buses in one direction from `start`, up to a junction or a dead end."""
    walked = [start]
    while ahead := [bus for bus in grid.neighbours[walked[-1]] if not taken[bus]]:
        taken[ahead[0]] = True
        walked.append(ahead[0])
    return walked[1:]


def _named(grid: Grid, buses: list[int]) -> tuple[str, ...]:
    return tuple(grid.ids[bus] for bus in buses)
