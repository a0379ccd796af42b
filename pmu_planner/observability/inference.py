"""Inference beyond what PMUs measure, on bus indices.

A bus whose injection is known has an *equation*, Kirchhoff's current law, which ties its voltage
to its neighbours'. The rules differ in which buses have one and in how they are solved. A flow
meter lets either end of its branch reveal the other, under every rule.
"""

from collections import Counter
from collections.abc import Collection, Container, Iterator, Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from pmu_planner.arrays import mask_of
from pmu_planner.model import Grid, Meter, MeterKind, Rule
from pmu_planner.observability.joint import Flows, Neighbours, solve_together


class How(StrEnum):
    PMU = "pmu"
    DOMINATION = "domination"
    PROPAGATION = "propagation"
    JOINT = "joint"
    FLOW = "flow"


class Step(NamedTuple):
    how: How
    revealed: dict[int, int]
    """Each bus revealed in this step, with the bus of the PMU, equation or far end that did so."""


class Inference:
    """One rule on one grid, with its meters."""

    def __init__(
        self, grid: Grid, rule: Rule, zero_injection: frozenset[str], meters: Sequence[Meter] = ()
    ) -> None:
        self.grid = grid
        self.joint = rule is Rule.ZERO_INJECTION_JOINT
        self.reveals_itself = rule not in (Rule.POWER_DOMINATION, Rule.ZERO_INJECTION_FORCING)
        self.equations: Container[int] = range(len(grid.buses))
        if rule is not Rule.POWER_DOMINATION:
            injections = tuple(meter.bus for meter in meters if meter.kind is MeterKind.INJECTION)
            zeros = zero_injection if rule.uses_zero_injection else frozenset()
            self.equations = _equations(grid, zeros, injections)
        self.metered = {meter.branch(grid) for meter in meters if meter.kind is MeterKind.FLOW}
        self.flows: dict[int, list[int]] = {}
        """For each bus, the far end of each of its metered circuits."""
        for one, other in (grid.ends[branch] for branch in sorted(self.metered)):
            self.flows.setdefault(one, []).append(other)
            self.flows.setdefault(other, []).append(one)

    def steps(
        self,
        dark: set[int],
        neighbours: Neighbours,
        flows: Flows | None = None,
        changed: Collection[int] | None = None,
    ) -> Iterator[Step]:
        """Reveal what the rule can, step by step, removing each revealed bus from `dark`.

        `neighbours` and `flows` are the grid's own, or what an outage leaves of them. If only
        equations that hold one of the `changed` buses have anything to say at first, the work goes
        with those, however much else is dark.
        """
        flows = self.flows if flows is None else flows
        changed = dark.copy() if changed is None else changed
        unknowns, ready = _count_unknowns(self.grid, dark, neighbours, changed)
        metered = {far for bus in dark & flows.keys() for far in flows[bus] if far not in dark}
        learnt: list[int] = []
        while ready or metered:
            if metered:
                across = {far: bus for bus in sorted(metered) for far in flows[bus] if far in dark}
                step = Step(How.FLOW, across)
            else:
                step = Step(How.PROPAGATION, self._solve(ready, unknowns, dark, neighbours))
                ready = []
            for bus in step.revealed:
                unknowns[bus] -= 1
                if unknowns[bus] == 1:
                    ready.append(bus)
                for centre in neighbours[bus]:
                    left = unknowns[centre] = unknowns[centre] - 1
                    if left == 1:
                        ready.append(centre)
            dark.difference_update(step.revealed)  # Only now: a late count looks at `dark`.
            metered = flows.keys() & step.revealed.keys()
            if step.revealed:
                learnt += step.revealed
                yield step
        if self.joint and dark:
            start = [*changed, *learnt]
            if revealed := solve_together(dark, self.equations, neighbours, flows, start):
                dark.difference_update(revealed)
                yield Step(How.JOINT, revealed)

    def _solve(
        self, ready: list[int], unknowns: "Counts", dark: set[int], neighbours: Neighbours
    ) -> dict[int, int]:
        """The one unknown of each equation that has just one."""
        equations, reveals_itself, revealed = self.equations, self.reveals_itself, {}
        for centre in sorted(ready, reverse=True):  # On a tie, the first bus gets the credit.
            if unknowns[centre] != 1 or centre not in equations:
                continue
            if centre not in dark:
                for bus in neighbours[centre]:
                    if bus in dark:
                        revealed[bus] = centre
                        break
            elif reveals_itself and neighbours[centre]:
                revealed[centre] = centre
        return revealed


@lru_cache(maxsize=2)
def _equations(grid: Grid, zeros: frozenset[str], injections: tuple[str, ...]) -> frozenset[int]:
    """Kept, since a study of one area would otherwise pay for the whole grid at every check."""
    return frozenset(grid.indices([*zeros, *injections]))


Counts = list[int] | dict[int, int]


class _LateCounts(dict[int, int]):
    """Counts a bus's unknowns when they are first asked for."""

    def __init__(self, dark: set[int], neighbours: Neighbours) -> None:
        self._dark, self._neighbours = dark, neighbours

    def __missing__(self, bus: int) -> int:
        self[bus] = (bus in self._dark) + len(self._dark.intersection(self._neighbours[bus]))
        return self[bus]


def _count_unknowns(
    grid: Grid, dark: set[int], neighbours: Neighbours, changed: Collection[int]
) -> tuple[Counts, list[int]]:
    """For each bus, how many of it and its neighbours are dark; and the buses for which one is."""
    if len(changed) * 4 < len(dark):
        late = _LateCounts(dark, neighbours)
        centres = set(chain(changed, *map(neighbours.__getitem__, changed)))
        return late, [bus for bus in centres if late[bus] == 1]
    if len(dark) * 20 < len(neighbours):
        # A list would cost as much as the grid, for each of thousands of small failures.
        counter = Counter(chain(dark, *map(neighbours.__getitem__, dark)))
        return counter, [bus for bus, count in counter.items() if count == 1]
    if neighbours is grid.neighbours:
        is_dark = mask_of(dark, len(neighbours))
        sums = grid.adjacency.sums(is_dark) + is_dark
        return sums.tolist(), (sums == 1).nonzero()[0].tolist()
    counts = [0] * len(neighbours)
    for bus in dark:
        counts[bus] += 1
        for centre in neighbours[bus]:
            counts[centre] += 1
    return counts, [bus for bus, count in enumerate(counts) if count == 1]
