"""Cycle cuts: rows against assignments that wait on one another in a cycle.

Where equations are solved one at a time, some bus of any set is observed first. It is measured, or
its equation holds no other bus of the set. For a fort no equation does, which gives the fort's row.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged, among
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.requirements.requirement import Context, Separation


class CycleCuts:
    """It only strengthens the master, and comes before `Observing`, which repairs the candidate."""

    relies_on = False

    def __init__(self, search: FortSearch) -> None:
        self._observed, self._assignments = search.observed, search.instance.assignments
        self._tuning = search.instance.tuning
        self._equations = search.instance.incidence.equations
        assignments = self._assignments
        self._size = size = len(search.instance.incidence.required)
        self._measuring = search.instance.measurers
        self._assignments_of = Ragged.grouped(assignments.buses, np.arange(len(assignments)), size)

    def first_rows(self) -> Rows:
        """One for each short cycle. A later one would cost a whole proof again."""
        assignments, size, terms = self._assignments, self._size, self._equations
        codes = np.sort(terms.owners * size + terms.items)

        def holds(equations: Ints, buses: Ints) -> Mask:
            return among(equations * size + buses, codes)

        # A bus of a cycle is in two equations: the one assigned to it, and one that waits on it.
        shared, held = (
            np.bincount(terms.items, minlength=size) > 1,
            terms.take(assignments.equations),
        )
        waiting = assignments.buses[held.owners]
        held = held.keep((held.items != waiting) & shared[held.items] & shared[waiting])
        through = assignments.equations[held.owners]
        waits = Ragged.grouped(assignments.buses[held.owners], np.arange(len(through)), size)
        # Each path starts at its lowest bus, and no equation on it holds a third of its buses.
        buses, equations, cycles = np.arange(size)[:, None], np.zeros((size, 0), np.int64), []
        for left in reversed(range(self._tuning.first_cycles)):
            if not 0 < waits.sizes[buses[:, -1]].sum() <= self._tuning.paths_per_bus * size:
                break
            steps = waits.take(buses[:, -1])
            rise = held.items[steps.items] - buses[steps.owners, 0]
            steps = steps.keep(rise >= 0 if left else rise == 0)
            buses, equations = buses[steps.owners], equations[steps.owners]
            bus, equation = held.items[steps.items, None], through[steps.items, None]
            closes = bus[:, 0] == buses[:, 0]
            is_plain = holds(equation, buses).sum(axis=1) == 1 + closes
            ends = closes & is_plain & (equations != equation).all(axis=1)
            cycles += sorted(set(map(tuple, np.sort(buses[ends]).tolist())))
            kept = is_plain & ~closes & ~holds(equations, bus).any(axis=1)
            buses, equations = np.hstack([buses, bus])[kept], np.hstack([equations, equation])[kept]
        return self._rows(Ragged.of(cycles)) if cycles else Rows.join([])

    def separate(self, candidate: Mask, context: Context) -> Separation:
        assignments = self._assignments
        self._observed.move_to(candidate)
        dark, waits = self._observed.missed, {}
        for at in np.flatnonzero(candidate[assignments.first :] & dark[assignments.buses]).tolist():
            bus, members = int(assignments.buses[at]), self._equations[assignments.equations[at]]
            waits[bus] = members[dark[members] & (members != bus)].tolist()
        most = self._tuning.cycle_search
        cycles = {tuple(sorted(_shortest_cycle(bus, waits, most))) for bus in waits}
        if not (cycles := cycles - {()}):
            return Separation(Rows.join([]), candidate, complete=True)
        rows = self._rows(Ragged.of(sorted(cycles)))
        return Separation(rows.select(rows.columns.sums(candidate) == 0), candidate, complete=True)

    def _rows(self, sets: Ragged) -> Rows:
        assignments, size = self._assignments, self._size
        measuring, offered = self._measuring.take(sets.items), self._assignments_of.take(sets.items)
        row_of = sets.owners[offered.owners]
        members = self._equations.take(assignments.equations[offered.items])
        inside = np.isin(
            row_of[members.owners] * size + members.items, sets.owners * size + sets.items
        )
        alone = members.keep(inside).sizes == 1
        rows = np.concatenate([sets.owners[measuring.owners], row_of[alone]])
        columns = np.concatenate([measuring.items, assignments.first + offered.items[alone]])
        return Rows.single(Ragged.sets(rows, columns, len(sets)), sets)


def _shortest_cycle(first: int, waits: Mapping[int, Sequence[int]], most: int) -> list[int]:
    """Empty if none is found among the `most` buses nearest to it."""
    paths, reached = {first: [first]}, [first]
    for bus in reached:
        for other in waits.get(bus, ()):
            if other == first:
                return paths[bus]
            if other not in paths and len(reached) < most:
                paths[other] = [*paths[bus], other]
                reached.append(other)
    return []
