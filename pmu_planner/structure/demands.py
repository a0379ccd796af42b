"""What a special fort neighbourhood really forces, given the rule and the exempt buses."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pmu_planner.model import Failure, Problem
from pmu_planner.observability import Inference
from pmu_planner.structure.forts import closed_neighbourhood, interior, largest_fort


class Demand(NamedTuple):
    """What is left of a set of buses when every bus outside it holds a PMU."""

    dark: tuple[str, ...]
    """The buses that stay unobserved."""
    needed: tuple[str, ...]
    """Those of them that need observing. If there are any, every plan has a PMU in `row`."""
    row: tuple[str, ...]
    """The dark buses and their neighbours: the set itself, or less where the rule reveals some."""


def needs_spare(problem: Problem, needed: Iterable[str]) -> bool:
    """Whether a fort with these needed buses takes a second PMU, since any one may be lost.

    The loss of a substation excuses its own buses, and those of no other.
    """
    protected = [bus for bus in needed if bus not in problem.excused]
    if Failure.PMU_LOSS in problem.survive:
        return bool(protected)
    homes = map(problem.substation_of, protected)
    return Failure.SUBSTATION_LOSS in problem.survive and len(set(homes)) > 1


class Demands:
    """Answers for one problem. Each takes time in the size of the set, not of the grid."""

    def __init__(self, problem: Problem) -> None:
        self._grid = problem.grid
        self._optional = set(problem.grid.indices(problem.optional))
        self._inference = Inference(
            problem.grid, problem.rule, problem.zero_injection, problem.meters
        )

    def of(self, buses: Iterable[str]) -> Demand:
        grid = self._grid
        dark = largest_fort(self._inference, interior(grid, set(grid.indices(buses))))
        return Demand(
            *map(grid.ids_of, (dark, dark - self._optional, closed_neighbourhood(grid, dark)))
        )

    def one_will_do(self, buses: Sequence[str], needed: Iterable[str]) -> bool:
        """Whether some one PMU in the set, with all those outside it, observes these buses."""
        grid = self._grid
        unknown, wanted = interior(grid, set(grid.indices(buses))), set(grid.indices(needed))
        left = (unknown - closed_neighbourhood(grid, {pmu}) for pmu in grid.indices(buses))
        return any(wanted.isdisjoint(largest_fort(self._inference, some)) for some in left)
