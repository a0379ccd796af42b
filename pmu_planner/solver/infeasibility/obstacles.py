"""What keeps a bus from being measured, even with PMUs wherever they may go."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import OPTIONS, Outage, Problem
from pmu_planner.wording import bus_title


class Obstacle(NamedTuple):
    options: tuple[str, ...]
    """The fields of `Problem` that make it."""
    singular: str
    plural: str


FORBIDDEN = Obstacle(("forbidden",), "is forbidden", "are forbidden")
_OUTSIDE = Obstacle(("area",), "lies outside the study area", "lie outside the study area")
_INTERNAL = Obstacle((), "lies inside a transformer or a line", "lie inside transformers or lines")
_CUT_OFF = Obstacle((), "is cut off from it by the failure", "are cut off from it by the failure")
_SILENT = Obstacle((), "has no working PMU in that failure", "have no working PMU in that failure")
_ONE_PMU = Obstacle(("pmus_per_bus",), "may hold only one PMU", "may hold only one PMU each")
_NO_CHANNEL = Obstacle(("channels",), "has no channel to read it", "have no channel to read it")
_UNWIRED = Obstacle(
    ("pmus_per_bus",),
    "has no room for a new PMU, and its installed PMU does not read it",
    "have no room for a new PMU, and their installed PMUs do not read it",
)


class Obstacles:
    """Those of one bus that is not measured: during an `outage`, or with a PMU at `lost` gone."""

    def __init__(self, problem: Problem, bus: int, outage: Outage, lost: int | None = None) -> None:
        self._problem, self._bus, self._outage, self._lost = problem, bus, outage, lost
        self.by_site = {site: self._at(site) for site in (bus, *problem.grid.neighbours[bus])}

    def _at(self, site: int) -> Obstacle:
        problem, grid = self._problem, self._problem.grid
        name, is_own = grid.ids[site], site == self._bus
        if site in self._outage.silent:
            return _SILENT
        if not is_own and self._outage.circuits.issuperset(grid.branches_between(site, self._bus)):
            return _CUT_OFF
        if name in grid.internal_buses:
            return _INTERNAL
        if name in problem.scope.outside.ids:
            return _OUTSIDE
        if name in problem.forbidden:
            return FORBIDDEN
        if not is_own and problem.channels == 0:
            return _NO_CHANNEL
        return _ONE_PMU if site == self._lost and problem.pmus_per_bus == 1 else _UNWIRED

    @property
    def options(self) -> set[str]:
        return {option for obstacle in self.by_site.values() for option in obstacle.options}

    def __str__(self) -> str:
        """Such as "Bus 4 may hold only one PMU, and its neighbours are all forbidden"."""
        ids, groups = self._problem.grid.ids, defaultdict(list)
        for site, obstacle in self.by_site.items():
            if site != self._bus:
                groups[obstacle].append(ids[site])
        own = f"{bus_title(ids[self._bus])} {self.by_site[self._bus].singular}"
        if not groups:
            return f"{own}, and has no neighbour."
        if len(groups) > 1:
            parts = (
                f"{listing(names, 4)} {one.plural if len(names) > 1 else one.singular}"
                for one, names in groups.items()
            )
            return f"{own}. Of its neighbours, {'; '.join(parts)}."
        [(obstacle, names)] = groups.items()
        if len(names) == 1:
            return f"{own}, and its only neighbour, {names[0]}, {obstacle.singular}."
        verb, rest = obstacle.plural.split(" ", 1)
        all_do = f"are all {rest}" if verb == "are" else f"all {obstacle.plural}"
        return f"{own}, and its neighbours ({listing(names, 4)}) {all_do}."


def in_declared_order(options: Iterable[str]) -> tuple[str, ...]:
    named = set(options)
    return tuple(option.name for option in OPTIONS if option.name in named)
