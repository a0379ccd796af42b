"""Separation: from an observed set to the forts that it misses."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Floats, Ints, Mask, Ragged
from pmu_planner.forts.failure_table import FailureTable
from pmu_planner.forts.kernels import fort_search, repair
from pmu_planner.forts.kernels.special_forts import Graph, special_forts
from pmu_planner.forts.observed_set import Expired, ObservedSet, in_slices, never
from pmu_planner.setcover import Links


class Forts(NamedTuple):
    members: Ragged
    rows: Ragged
    """All columns that measure a member, so that a row stays true when pins and bans change."""
    failures: Ints
    """The failure under which each is a fort, or `NONE`. A row keeps the columns that are lost."""

    @classmethod
    def join(cls, parts: Sequence["Forts"]) -> "Forts":
        if not parts:
            return cls(Ragged.empty(0), Ragged.empty(0), np.zeros(0, np.int64))
        if len(parts) == 1:
            return parts[0]
        members, rows, failures = zip(*parts, strict=True)
        return cls(Ragged.join(members), Ragged.join(rows), np.concatenate(failures))

    def select(self, chosen: Mask) -> "Forts":
        return Forts(self.members.select(chosen), self.rows.select(chosen), self.failures[chosen])


class Additions(NamedTuple):
    """The columns that a repair may add."""

    allowed: Mask
    prices: Floats
    """Positive."""
    links: Links | None


class Repaired(NamedTuple):
    forts: Forts
    """The fort that called for each added column, and those that no column could be added for."""
    complete: bool
    """No fort is left."""


class FortFinder:
    """Searches the dark buses of one observed set. `repair` adds columns to that set."""

    def __init__(self, observed: ObservedSet, table: FailureTable) -> None:
        self._table = table
        self._states = observed.state, observed.all_observed
        self._size = size = len(observed.state.buses)
        members, columns = 3 * size + 1, 3 * len(observed.state.columns) + 1
        lengths = 1, members, members, members, columns, members, size
        self._finds = fort_search.Finds(*(np.empty(length, np.int64) for length in lengths))
        self._finds.found[0] = self._finds.fort_starts[0] = self._finds.row_starts[0] = 0

    def special_forts(self, neighbours: Ragged) -> Forts:
        """Types I, II and III in the graph of the buses, as far as the rule cannot enter them."""
        special_forts(*self._states, Graph(neighbours.starts, neighbours.items), self._finds)
        return self._take()

    def holding(
        self, targets: Ints, allowed: Mask, failure: int = NONE, expired: Expired = never
    ) -> Forts:
        """For each target that is dark after the failure, in order, a small fort that holds it."""
        starts, changes = self._table
        own = changes[:0] if failure == NONE else changes[starts[failure] : starts[failure + 1]]
        forts, _ = self._gather(
            lambda rest: fort_search.forts_holding(*self._states, own, rest, allowed, self._finds),
            targets,
            expired,
        )
        return forts

    def blinded(self, failures: Ints, expired: Expired = never) -> Forts | None:
        """As `members`, the required buses that each failure blinds. None if time runs out."""
        arguments = *self._states, *self._table
        forts, done = self._gather(
            lambda rest: fort_search.blinded_by(*arguments, rest, self._finds), failures, expired
        )
        return forts if done else None

    def repair(self, buses: Ints, additions: Additions, expired: Expired) -> Repaired | None:
        """Add columns until these buses are observed. None if time runs out first."""
        return self._repair(repair.observe_buses, buses, additions, expired)

    def repair_failures(
        self, failures: Ints, additions: Additions, expired: Expired
    ) -> Repaired | None:
        """Add columns until these failures blind no bus. None if time runs out first."""
        return self._repair(repair.survive_failures, failures, additions, expired, *self._table)

    def _repair(
        self,
        kernel: Callable[..., int],
        cases: Ints,
        additions: Additions,
        expired: Expired,
        *tables: Any,
    ) -> Repaired | None:
        given_up, seeds = np.zeros(self._size, np.bool_), np.empty(self._size + 1, np.int64)
        parents = pools = room = np.zeros(0, np.int64)
        if links := additions.links:
            parents, pools, room = links.parents, links.pools, np.zeros_like(links.pools)
            pooled = pools != NONE
            room[pools[pooled]] = links.room(self._states[0].columns["placed"])[pooled]
        workspace = repair.Repair(
            additions.allowed, additions.prices, parents, pools, room, given_up, seeds
        )
        forts, done = self._gather(
            lambda rest: kernel(*self._states, *tables, rest, workspace, self._finds),
            cases,
            expired,
        )
        return Repaired(forts, not given_up.any()) if done else None

    def _gather(
        self, search: Callable[[Ints], int], cases: Ints, expired: Expired
    ) -> tuple[Forts, bool]:
        """What a kernel finds over all its pauses, and whether it got through the cases."""
        found = []

        def work(rest: Ints) -> int:
            done = search(rest)
            found.append(self._take())
            return done

        finished = in_slices(work, cases, expired)
        return Forts.join(found), finished

    def _take(self) -> Forts:
        finds = self._finds
        count, finds.found[0] = finds.found[0], 0
        members, rows = (
            Ragged(starts[: count + 1].copy(), items[: starts[count]].copy())
            for starts, items in (
                (finds.fort_starts, finds.fort_buses),
                (finds.row_starts, finds.row_columns),
            )
        )
        return Forts(members, rows, finds.failures[:count].copy())
