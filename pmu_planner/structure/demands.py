"""What a special fort neighbourhood really forces, given the rule and the exempt buses."""

from collections.abc import Iterable
from typing import NamedTuple

from pmu_planner.model import Problem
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

    def met_by(self, buses: Iterable[str], pmus: Iterable[str]) -> bool:
        """Whether these PMUs in the set, with all those outside it, observe what it needs."""
        grid = self._grid
        unknown = interior(grid, set(grid.indices(buses)))
        unknown -= closed_neighbourhood(grid, set(grid.indices(pmus)))
        return largest_fort(self._inference, unknown) <= self._optional
