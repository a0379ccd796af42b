"""The equations that a grid has under a rule, with its meters."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pmu_planner.arrays import NONE, Mask, Ragged
from pmu_planner.model import MeterKind, Problem, Rule


class Equations:
    """First a bus with its neighbours for each known injection, then each metered branch's ends."""

    def __init__(self, problem: Problem, closed: Ragged) -> None:
        grid, rule = problem.grid, problem.rule
        known = closed.sizes > 1
        if rule is not Rule.POWER_DOMINATION:
            metered = grid.mask(meter.bus for meter in problem.meters_of(MeterKind.INJECTION))
            known &= metered | grid.mask(problem.zero_injection if rule.uses_zero_injection else ())
        self._grid, self._known, self.centres = grid, known, np.flatnonzero(known)
        self.branches = sorted({meter.branch(grid) for meter in problem.meters_of(MeterKind.FLOW)})
        self.buses = closed if known.all() else closed.select(known)
        if self.branches:
            self.buses = Ragged.join([self.buses, Ragged.of(grid.ends[at] for at in self.branches)])
        self.hidden = np.full(len(self.buses), NONE)
        if rule in (Rule.POWER_DOMINATION, Rule.ZERO_INJECTION_FORCING):
            self.hidden[: len(self.centres)] = self.centres
        self.in_use = np.ones(len(self.buses), np.bool_)
        self.joint = rule is Rule.ZERO_INJECTION_JOINT
        self._clusters: dict[int, dict[int, list[int]]] = {}
        """For each bus that equations tie to a flow meter, all those equations with their buses."""
        if self.joint:
            self._keep_independent(grid.islands, known)

    def _keep_independent(self, islands: Sequence[Sequence[int]], known: Mask) -> None:
        """Equations fix only differences of voltage, so `k` of them must span over `k` buses.

        Matching any others would call buses observed that no PMU gives a reference. Without flow
        meters that leaves out just one equation, of each island that has one at every bus.
        """
        for island in islands:
            if known[list(island)].all():
                self.in_use[np.searchsorted(self.centres, island[0])] = False
        for cluster in self._metered_clusters():
            self.in_use[list(cluster)] = list(_independent(cluster.values()))
            self._clusters |= {bus: cluster for buses in cluster.values() for bus in buses}

    def _metered_clusters(self) -> Iterator[dict[int, list[int]]]:
        if not self.branches:
            return
        lists, at_bus = self.buses.lists(), defaultdict(list)
        for equation, buses in enumerate(lists):
            for bus in buses:
                at_bus[bus].append(equation)
        for flow in range(len(self.centres), len(lists)):
            reached = at_bus.pop(lists[flow][0], [])
            for equation in reached:
                reached += [other for bus in lists[equation] for other in at_bus.pop(bus, ())]
            if reached:
                yield {equation: lists[equation] for equation in sorted(set(reached), reverse=True)}

    def switches(self, out: Sequence[int], parted: Sequence[int]) -> list[int]:
        """The equations that an outage puts out of or into use.

        `parted` has one of the circuits that are `out` for each edge that loses all of its own.
        """
        places = ((bisect_left(self.branches, branch), branch) for branch in out)
        lost = [len(self.centres) + at for at, one in places if self.branches[at : at + 1] == [one]]
        if not self.joint:
            return lost
        ends, left = self._grid.ends, dict[int, list[int]]()
        cut = {pair for one in parted for pair in (ends[one], ends[one][::-1])}
        for bus in (end for branch in out for end in ends[branch]):
            left |= self._clusters.get(bus, {})
        for equation, buses in left.items():
            if equation < len(self.centres):
                left[equation] = [bus for bus in buses if (buses[0], bus) not in cut]
        left = {equation: buses for equation, buses in left.items() if equation not in lost}
        uses = zip(left, _independent(left.values()), strict=True)
        changed = [flow for flow in lost if self.in_use[flow]]
        changed += [equation for equation, use in uses if use != self.in_use[equation]]
        return changed + list(self._surplus(cut))

    def _surplus(self, cut: set[tuple[int, int]]) -> set[int]:
        """An equation of each new island that has one at every bus, and no flow meter."""
        surplus = set()
        for first in {near for near, _ in cut if near not in self._clusters}:
            island, reached = [first], {first}
            for bus in island:
                if not self._known[bus]:
                    break
                fresh = [far for far in self._grid.neighbours[bus] if (bus, far) not in cut]
                island += [far for far in fresh if far not in reached]
                reached.update(fresh)
            else:
                equations = np.searchsorted(self.centres, island)
                surplus.update([int(equations.min())] if self.in_use[equations].all() else [])
        return surplus


def _independent(equations: Iterable[list[int]]) -> Iterator[bool]:
    """Whether each adds to those before it. It does if two copies of it can be matched to buses."""
    holders: dict[int, list[int]] = {}
    for buses in equations:
        copies = [buses.copy(), buses.copy()]
        matched = [copy for copy in copies if _match(copy, holders)]
        if matched:
            del holders[next(bus for bus in buses if holders.get(bus) is matched[-1])]
        yield len(matched) == 2


def _match(buses: list[int], holders: dict[int, list[int]]) -> bool:
    """Give the equation one of its buses, moving others along an alternating path."""
    came_from: dict[int, int] = dict.fromkeys(buses, NONE)
    reached = list(buses)
    for bus in reached:
        if bus in holders:
            fresh = [other for other in holders[bus] if other not in came_from]
            came_from |= dict.fromkeys(fresh, bus)
            reached += fresh
            continue
        while came_from[bus] != NONE:
            holders[bus], bus = holders[came_from[bus]], came_from[bus]
        holders[bus] = buses
        return True
    return False
