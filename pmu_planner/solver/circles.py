"""Rows against sources that wait on one another in a circle.

Where equations are solved one at a time, some bus of any set is observed first. It is measured, or
its source holds no other bus of the set. For a fort no source does, which gives the fort's row.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged, among
from pmu_planner.solver.observing import FortSearch
from pmu_planner.solver.requirement import Means, Rows, Separation

FIRST_CIRCLES, PATHS_PER_BUS = 3, 100
"""Circles of up to so many buses are listed at the start, unless that takes too many paths."""
LONGEST_SEARCH = 200
"""Buses that the search for one circle may visit. Fort rows catch what it misses."""


class Circles:
    """It only strengthens the master, and comes before `Observing`, which mends the candidate."""

    relies_on = False

    def __init__(self, search: FortSearch) -> None:
        self._observed, self._sources = search.observed, search.instance.sources
        self._equations = search.instance.incidence.equations
        measures, sources = search.instance.incidence.measures, self._sources
        self._size = size = len(search.instance.incidence.required)
        self._measuring = Ragged.grouped(measures.items, measures.owners, size)
        self._sources_of = Ragged.grouped(sources.buses, np.arange(len(sources)), size)

    def first_rows(self) -> Rows:
        """One for each short circle. A later one would cost a whole proof again."""
        sources, size, terms = self._sources, self._size, self._equations
        codes = np.sort(terms.owners * size + terms.items)

        def holds(equations: Ints, buses: Ints) -> Mask:
            return among(equations * size + buses, codes)

        # A bus of a circle is in two equations: its own source, and one that waits on it.
        shared, held = np.bincount(terms.items, minlength=size) > 1, terms.take(sources.equations)
        waiting = sources.buses[held.owners]
        held = held.keep((held.items != waiting) & shared[held.items] & shared[waiting])
        through = sources.equations[held.owners]
        waits = Ragged.grouped(sources.buses[held.owners], np.arange(len(through)), size)
        # Each path starts at its lowest bus, and no equation on it holds a third of its buses.
        buses, equations, circles = np.arange(size)[:, None], np.zeros((size, 0), np.int64), []
        for left in reversed(range(FIRST_CIRCLES)):
            if not 0 < waits.sizes[buses[:, -1]].sum() <= PATHS_PER_BUS * size:
                break
            steps = waits.take(buses[:, -1])
            rise = held.items[steps.items] - buses[steps.owners, 0]
            steps = steps.keep(rise >= 0 if left else rise == 0)
            buses, equations = buses[steps.owners], equations[steps.owners]
            bus, equation = held.items[steps.items, None], through[steps.items, None]
            closes = bus[:, 0] == buses[:, 0]
            is_plain = holds(equation, buses).sum(axis=1) == 1 + closes
            ends = closes & is_plain & (equations != equation).all(axis=1)
            circles += sorted(set(map(tuple, np.sort(buses[ends]).tolist())))
            kept = is_plain & ~closes & ~holds(equations, bus).any(axis=1)
            buses, equations = np.hstack([buses, bus])[kept], np.hstack([equations, equation])[kept]
        return self._rows(Ragged.of(circles)) if circles else Rows.join([])

    def separate(self, candidate: Mask, means: Means) -> Separation:
        sources = self._sources
        self._observed.move_to(candidate)
        dark, waits = self._observed.missed, {}
        for source in np.flatnonzero(candidate[sources.first :] & dark[sources.buses]).tolist():
            bus, members = int(sources.buses[source]), self._equations[sources.equations[source]]
            waits[bus] = members[dark[members] & (members != bus)].tolist()
        circles = {tuple(sorted(_shortest_circle(bus, waits))) for bus in waits}
        if not (circles := circles - {()}):
            return Separation(Rows.join([]), candidate, complete=True)
        rows = self._rows(Ragged.of(sorted(circles)))
        return Separation(rows.select(rows.columns.sums(candidate) == 0), candidate, complete=True)

    def _rows(self, sets: Ragged) -> Rows:
        sources, size = self._sources, self._size
        measuring, offered = self._measuring.take(sets.items), self._sources_of.take(sets.items)
        row_of = sets.owners[offered.owners]
        members = self._equations.take(sources.equations[offered.items])
        inside = np.isin(
            row_of[members.owners] * size + members.items, sets.owners * size + sets.items
        )
        alone = members.keep(inside).sizes == 1
        rows = np.concatenate([sets.owners[measuring.owners], row_of[alone]])
        columns = np.concatenate([measuring.items, sources.first + offered.items[alone]])
        return Rows(Ragged.sets(rows, columns, len(sets)), np.ones(len(sets), np.int64), sets)


def _shortest_circle(first: int, waits: Mapping[int, Sequence[int]]) -> list[int]:
    """Empty if none is found."""
    paths, reached = {first: [first]}, [first]
    for bus in reached:
        for other in waits.get(bus, ()):
            if other == first:
                return paths[bus]
            if other not in paths and len(reached) < LONGEST_SEARCH:
                paths[other] = [*paths[bus], other]
                reached.append(other)
    return []
