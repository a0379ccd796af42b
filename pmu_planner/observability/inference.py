"""Inference beyond what PMUs measure, on bus indices.

A bus whose injection is known has an *equation*, Kirchhoff's current law, which ties its voltage
to its neighbours'. The rules differ in which buses have one and in how they are solved.
"""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from pmu_planner.model import Grid, Rule

Neighbours = Sequence[Sequence[int]]


class Step(NamedTuple):
    revealed: dict[int, int]
    """Each bus revealed in this step, with the bus whose equation revealed it."""
    together: bool


class Inference:
    """One rule on one grid."""

    def __init__(self, grid: Grid, rule: Rule, zero_injection: frozenset[str]) -> None:
        self.grid = grid
        self.joint = rule is Rule.ZERO_INJECTION_JOINT
        self.reveals_itself = self.joint or rule is Rule.ZERO_INJECTION
        self.equations: Container[int] = ()
        if rule is Rule.POWER_DOMINATION:
            self.equations = range(len(grid.buses))
        elif rule.uses_zero_injection:
            self.equations = {bus for bus in grid.indices(zero_injection) if grid.neighbours[bus]}
        islands = grid.islands if self.joint else ()
        self._island_at = {island[0]: island for island in islands}

    def steps(self, dark: set[int], neighbours: Neighbours) -> Iterator[Step]:
        """Reveal what the rule can, step by step, removing each revealed bus from `dark`."""
        equations, reveals_itself = self.equations, self.reveals_itself
        unknowns, ready = _count_unknowns(dark, neighbours)
        while ready:
            revealed: dict[int, int] = {}
            for centre in sorted(ready, reverse=True):  # On a tie, the first bus gets the credit.
                if unknowns[centre] != 1 or centre not in equations:
                    continue
                if centre not in dark:
                    for bus in neighbours[centre]:
                        if bus in dark:
                            revealed[bus] = centre
                            break
                elif reveals_itself:
                    revealed[centre] = centre
            dark.difference_update(revealed)
            ready = []
            for bus in revealed:
                unknowns[bus] -= 1
                if unknowns[bus] == 1:
                    ready.append(bus)
                for centre in neighbours[bus]:
                    unknowns[centre] -= 1
                    if unknowns[centre] == 1:
                        ready.append(centre)
            if revealed:
                yield Step(revealed, together=False)
        if self.joint and (revealed := self._solve_together(dark, neighbours)):
            dark.difference_update(revealed)
            yield Step(revealed, together=True)

    def _solve_together(self, dark: set[int], neighbours: Neighbours) -> dict[int, int]:
        """The buses that every maximum matching of unknowns to equations covers.

        The others form the underdetermined part of the Dulmage-Mendelsohn decomposition.
        """
        unknown = set(dark)
        for first in dark & self._island_at.keys():
            # Without a PMU an island has no reference, however many equations it has.
            if dark.issuperset(self._island_at[first]):
                unknown.difference_update(self._island_at[first])
        touching = {
            bus: [centre for centre in (bus, *neighbours[bus]) if centre in self.equations]
            for bus in sorted(unknown)
        }
        equation_of: dict[int, int] = {}
        bus_of: dict[int, int] = {}
        undetermined: set[int] = set()
        for bus in touching:
            undetermined.update(_augment(bus, touching, equation_of, bus_of, undetermined))
        return {bus: centre for bus, centre in equation_of.items() if bus not in undetermined}


def _count_unknowns(
    dark: set[int], neighbours: Neighbours
) -> tuple[list[int] | Counter[int], list[int]]:
    """For each bus, how many of it and its neighbours are dark; and the buses for which one is."""
    if len(dark) * 20 < len(neighbours):
        # A list would cost as much as the grid, for each of thousands of small failures.
        counter = Counter(chain(dark, *map(neighbours.__getitem__, dark)))
        return counter, [bus for bus, count in counter.items() if count == 1]
    counts = [0] * len(neighbours)
    for bus in dark:
        counts[bus] += 1
        for centre in neighbours[bus]:
            counts[centre] += 1
    return counts, [bus for bus, count in enumerate(counts) if count == 1]


def _augment(
    first: int,
    touching: Mapping[int, Sequence[int]],
    equation_of: dict[int, int],
    bus_of: dict[int, int],
    hopeless: set[int],
) -> list[int]:
    """Match `first` along an alternating path, or return the buses that compete with it.

    No later path can pass through those buses, which is why `hopeless` ones are skipped.
    """
    reached_from: dict[int, int] = {}
    rivals = [first]
    for bus in rivals:
        for centre in touching[bus]:
            if centre in reached_from or bus_of.get(centre) in hopeless:
                continue
            reached_from[centre] = bus
            if centre in bus_of:
                rivals.append(bus_of[centre])
                continue
            free: int | None = centre
            while free is not None:
                taker = reached_from[free]
                bus_of[free] = taker
                equation_of[taker], free = free, equation_of.get(taker)
            return []
    return rivals
