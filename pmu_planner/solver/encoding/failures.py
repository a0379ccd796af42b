"""The failures that a plan must survive, by number, each as its changes to the incidence tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged, among, distinct
from pmu_planner.compiling.decorators import Records
from pmu_planner.forts import Change, FailureTable
from pmu_planner.model import Failure, FailureKind, Grid, Listed, Outage
from pmu_planner.solver.encoding.columns import Columns
from pmu_planner.solver.encoding.equations import Equations


@dataclass(frozen=True, eq=False)
class Failures:
    """The loss of each PMU that could be placed, the outage of each circuit, and then the cases."""

    table: FailureTable
    losses: int
    first_case: int
    cases: tuple[Outage, ...]
    """The loss of each substation, then the contingencies."""
    substations: int
    """How many of the cases are substations."""
    silent: Ragged
    excused: Ragged
    """The buses of each case, in ascending order."""

    @classmethod
    def of(cls, columns: Columns, equations: Equations) -> "Failures":
        problem, losses, circuits, changes = columns.problem, 0, 0, []
        if Failure.PMU_LOSS in problem.survive:
            losses, parts = columns.pmus, np.flatnonzero(columns.owners != NONE)
            changes.append(Change.LOSE_COLUMN.of(columns.owners[parts], parts))
        if Failure.BRANCH_OUTAGE in problem.survive:
            circuits = len(problem.grid.branches)
            changes.append(_numbered_from(losses, _cuts(columns, equations, _tried(columns))))
        substations = (
            problem.outages(Failure.SUBSTATION_LOSS)
            if Failure.SUBSTATION_LOSS in problem.survive
            else ()
        )
        cases = substations + problem.outages(Listed.CONTINGENCY)
        silent = Ragged.of(sorted(case.silent) for case in cases)
        excused = Ragged.of(sorted(case.excused) for case in cases)
        if cases:
            own = _case_changes(columns, equations, cases, silent, excused)
            changes.append(_numbered_from(losses + circuits, own))
        table = FailureTable.of(losses + circuits + len(cases), changes)
        return cls(table, losses, losses + circuits, cases, len(substations), silent, excused)

    def __bool__(self) -> bool:
        return len(self.table.changes) > 0

    @property
    def demand(self) -> int:
        """How many PMUs each fort of the whole grid needs: two where one may be lost."""
        return 2 if self.losses else 1

    @property
    def outages(self) -> Ints:
        """All but the PMU losses, if they change anything."""
        return self.losses + np.flatnonzero(np.diff(self.table.starts[self.losses :]))

    @property
    def circuits(self) -> int:
        return self.first_case - self.losses

    def is_plain_outage(self, failures: Ints) -> Mask:
        """Whether each is a branch outage that is planned for, and switches no equation."""
        return np.asarray(self._plain_outages[failures] & (failures != NONE))

    @cached_property
    def _plain_outages(self) -> Mask:
        starts, changes = self.table
        plain = np.diff(starts) > 0
        plain[changes["failure"][changes["kind"] == Change.SWITCH_EQUATION]] = False
        plain[: self.losses] = plain[self.first_case :] = False
        return np.asarray(plain)

    def changes_of(self, failures: Ints, kind: Change) -> Records:
        starts, changes = self.table
        own = changes[Ragged(starts, np.arange(len(changes))).take(distinct(failures)).items]
        return np.asarray(own[own["kind"] == kind])

    def losses_in(self, selection: Mask) -> Ints:
        return np.flatnonzero(selection[: self.losses])

    def all_in(self, selection: Mask) -> Ints:
        """Every failure that can befall this selection."""
        return np.concatenate([self.losses_in(selection), self.outages])

    def identify(self, failure: int) -> tuple[FailureKind, int]:
        """Its kind, and its place among the columns, the branches or the problem's `outages`."""
        if failure < self.losses:
            return Failure.PMU_LOSS, failure
        if failure < self.first_case:
            return Failure.BRANCH_OUTAGE, failure - self.losses
        if (case := failure - self.first_case) < self.substations:
            return Failure.SUBSTATION_LOSS, case
        return Listed.CONTINGENCY, case - self.substations

    def silences(self, failures: Ints, buses: Ints) -> Mask:
        """For each pair, whether the failure is a case that takes all PMUs at the bus."""
        return _holds(self.silent, failures - self.first_case, buses)

    def excuses(self, failures: Ints, buses: Ints) -> Mask:
        return _holds(self.excused, failures - self.first_case, buses)


def _holds(lists: Ragged, numbers: Ints, items: Ints) -> Mask:
    codes = (lists.owners << 32) + lists.items
    return among((numbers << 32) + items, codes) & (numbers >= 0)


def _numbered_from(first: int, changes: Records) -> Records:
    changes["failure"] += first
    return changes


def _edges(grid: Grid) -> Ints:
    """For each circuit, a number that it shares with those in parallel."""
    low, high = np.sort(grid.packed_ends).T
    return np.asarray(low * len(grid.buses) + high)


def _tried(columns: Columns) -> Ragged:
    """Each circuit alone. An outage that would split the grid is not planned for, and is empty."""
    grid = columns.problem.grid
    edges = _edges(grid)
    splitting = [one * len(grid.buses) + other for one, other in grid.splitting_edges]
    splits = among(edges, np.sort(np.array(splitting, np.int64)))
    return Ragged.singles(np.arange(len(edges))).keep(~splits)


def _case_changes(
    columns: Columns, equations: Equations, cases: Sequence[Outage], silent: Ragged, excused: Ragged
) -> Records:
    problem = columns.problem
    parts = np.flatnonzero(columns.buses != NONE)
    lost = Ragged.grouped(columns.buses[parts], parts, len(problem.grid.buses)).take(silent.items)
    excused = excused.keep(problem.protected[excused.items])
    return np.concatenate(
        [
            _cuts(columns, equations, Ragged.of(sorted(case.circuits) for case in cases)),
            Change.LOSE_COLUMN.of(silent.owners[lost.owners], lost.items),
            Change.EXCUSE_BUS.of(excused.owners, excused.items),
        ]
    )


def _cuts(columns: Columns, equations: Equations, outages: Ragged) -> Records:
    """What each set of circuits takes with it."""
    grid, size = columns.problem.grid, len(columns.problem.grid.buses)
    ends, failures, circuits = grid.packed_ends, outages.owners, outages.items

    # A column loses a bus once every circuit is out through which it read it.
    readers, read = columns.readings.owners, columns.readings.items
    far = columns.far_ends(readers, read)
    hit = Ragged.grouped(read, np.arange(len(read)), len(ends)).take(circuits)
    last = _completes(failures[hit.owners], hit.items, readers * size + far)
    readings = hit.items[last]
    changes = [
        Change.CUT_MEASUREMENT.of(failures[hit.owners[last]], readers[readings], far[readings])
    ]

    parts = _completes(failures, circuits, _edges(grid))
    equation_at = np.full(size, NONE)
    equation_at[equations.centres] = np.arange(len(equations.centres))
    for near, other in (ends[circuits].T, ends[circuits].T[::-1]):
        cuts = Change.CUT_TERM.of(failures, equation_at[near], other)
        changes.append(cuts[parts & (equation_at[near] != NONE)])

    if equations.branches or (equations.joint and columns.problem.contingencies):
        for failure, (out, parted) in enumerate(
            zip(outages.lists(), outages.keep(parts).lists(), strict=True)
        ):
            if found := equations.switches(out, parted):
                changes.append(
                    Change.SWITCH_EQUATION.of(np.full(len(found), failure), np.array(found))
                )
    return np.concatenate(changes)


def _completes(failures: Ints, members: Ints, groups: Ints) -> Mask:
    """Marks one pair for each failure and group of which it takes every member."""
    _, group_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    pairs = failures * len(sizes) + group_of[members]
    _, firsts, taken = np.unique(pairs, return_index=True, return_counts=True)
    marks = np.zeros(len(members), np.bool_)
    marks[firsts[taken == sizes[group_of[members[firsts]]]]] = True
    return marks
