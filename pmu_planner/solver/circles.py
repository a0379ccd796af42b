"""Rows against sources that wait on one another in a circle.

Where equations are solved one at a time, some bus of any set is observed first. It is measured, or
its source holds no other bus of the set. For a fort no source does, which gives the fort's row.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.solver.observing import FortSearch
from pmu_planner.solver.requirement import Means, Rows, Separation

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
        """One for each two buses of which either can have a source that holds the other."""
        sources, size = self._sources, self._size
        held = self._equations.take(sources.equations)
        waits = np.column_stack([sources.buses[held.owners], held.items])
        codes = np.unique(waits @ [size, 1])
        reverse = codes % size * size + codes // size
        mutual = (codes < reverse) & np.isin(reverse, codes)
        # If one equation is all that they share, its single place rules the circle out.
        shared = self._shared_equations(codes[mutual] // size, codes[mutual] % size) > 1
        pairs = np.column_stack([codes // size, codes % size])[mutual][shared]
        return self._rows(Ragged(2 * np.arange(len(pairs) + 1), pairs.ravel()))

    def _shared_equations(self, ones: Ints, others: Ints) -> Ints:
        equations = self._equations
        at_bus = Ragged.grouped(equations.items, equations.owners, self._size).take(ones)
        terms = equations.owners * self._size + equations.items
        shared = np.isin(at_bus.items * self._size + others[at_bus.owners], terms)
        return at_bus.keep(shared).sizes

    def separate(self, candidate: Mask, means: Means) -> Separation:
        sources = self._sources
        self._observed.move_to(candidate)
        dark, waits = self._observed.missed, {}
        for source in np.flatnonzero(candidate[sources.first :] & dark[sources.buses]).tolist():
            bus, members = int(sources.buses[source]), self._equations[sources.equations[source]]
            waits[bus] = members[dark[members] & (members != bus)].tolist()
        circles = {tuple(sorted(_shortest_circle(bus, waits))) for bus in waits}
        rows = self._rows(Ragged.of(sorted(circles - {()})))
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
        width = sources.first + len(sources)
        rows = np.concatenate([sets.owners[measuring.owners], row_of[alone]])
        columns = np.concatenate([measuring.items, sources.first + offered.items[alone]])
        entries = np.unique(rows * width + columns)
        lists = Ragged.grouped(entries // width, entries % width, len(sets))
        return Rows(lists, np.ones(len(sets), np.int64), sets)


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
