"""The master of a budget: miss the fewest buses, by its assignments and some of the known forts."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, mask_of
from pmu_planner.clock import Clock
from pmu_planner.setcover import (
    BY_CUTS,
    Inequalities,
    Programme,
    Relaxation,
    solve_programme,
)
from pmu_planner.solver.questions.budget.assignment_rows import AssignmentRows
from pmu_planner.solver.questions.budget.known_forts import KnownForts
from pmu_planner.solver.questions.budget.limits import Limits
from pmu_planner.solver.questions.budget.purchases import Purchases
from pmu_planner.tuning import Tuning

FOR_A_PROOF = {
    **BY_CUTS.settings,
    "cp_model_presolve": True,
    "max_presolve_iterations": 1,
    "add_clique_cuts": True,
    "only_add_cuts_at_level_zero": True,
    "max_cut_rounds_at_level_zero": 100,
    "add_lp_constraints_lazily": True,
    "new_constraints_batch_size": 200,
    "max_consecutive_inactive_count": 20,
    "solution_pool_size": 5,
    "fill_additional_solutions_in_response": True,
}
"""Most rows are slack, and cuts close most of the gap. Several solutions are searched for forts."""
FOR_SOLUTIONS = FOR_A_PROOF | {"max_cut_rounds_at_level_zero": 5}


class Proposal(NamedTuple):
    solutions: list[Mask]
    fewest_missing: int
    finished: bool


class BudgetMaster:
    """Its variables are the columns, "is missed" for each bus, and then any assignments."""

    def __init__(
        self,
        known: KnownForts,
        purchases: Purchases,
        assignments: AssignmentRows | None,
        tuning: Tuning,
    ) -> None:
        self._tuning = tuning
        self._known, self._purchases, self._first_bus = known, purchases, len(purchases.usable)
        self._rows = [purchases.musts.programme.rows]
        self._rows += [] if assignments is None else [assignments.rows()]
        buses = len(known.required)
        self._costs = np.repeat([0, 1, 0], [self._first_bus, buses, len(assignments or ())])
        self._relaxation: Relaxation | None = None
        self._admitted = np.zeros(0, np.bool_)
        """Along the buses of the known forts: which have their row."""

    def admit(self, point: Floats | Mask) -> None:
        """For each bus that these values count in spite of a known fort, add the least met one."""
        columns, demands, members, _ = self._known.rows
        met = np.bincount(columns.owners, point[columns.items], len(demands)) / demands
        forts, buses = members.owners, members.items
        self._admitted = np.append(self._admitted, np.zeros(len(buses) - len(self._admitted), bool))
        is_broken = met[forts] + point[self._first_bus + buses] < 1 - self._tuning.negligible
        broken = np.flatnonzero(is_broken & ~self._admitted)
        broken = broken[np.lexsort((columns.sizes[forts[broken]], met[forts[broken]]))]
        new = broken[np.unique(buses[broken], return_index=True)[1]]
        self._admitted[new] = True
        self._rows += self._fort_rows(forts[new], self._first_bus + buses[new])

    @property
    def shares(self) -> Floats:
        """How much of each column the relaxation takes."""
        shares = self._relaxation.shares if self._relaxation else np.zeros(self._first_bus)
        return np.where(self._purchases.usable, shares[: self._first_bus], 0.0)

    def relax(self, steps: int, goal: int, clock: Clock) -> int:
        """Go on with the linear relaxation. Returns its bound on the buses that are missed."""
        if self._relaxation:
            self.admit(self._relaxation.shares)
        self._relaxation = self._programme(self._purchases.limits.coarse).relaxation(
            steps, goal, clock.expired, start=self._relaxation, pace=self._tuning.pace
        )
        return self._relaxation.bound

    def solve(self, most: int, work: float, clock: Clock, seed: int) -> Proposal:
        """Look for solutions that miss at `most` so many buses.

        `work` is in CP-SAT's deterministic time, which is repeatable.
        """
        programme = self._programme(self._purchases.limits)
        settings = FOR_A_PROOF | {"max_deterministic_time": work}
        found, bound = solve_programme(programme, None, clock, seed, settings, most)
        return Proposal(found, bound, bound >= (int(self._costs @ found[0]) if found else most + 1))

    def solve_among(
        self, columns: Mask, most: int, work: float, clock: Clock, seed: int
    ) -> list[Mask]:
        """The same with only these columns, which proves nothing."""
        kept = np.append(columns, np.ones(len(self._costs) - len(columns), np.bool_))
        if clock.expired() or not (fewer := self._programme(self._purchases.limits).among(kept)):
            return []
        settings = FOR_SOLUTIONS | {"max_deterministic_time": work}
        found, _ = solve_programme(fewer, None, clock, seed, settings, most)
        return [mask_of(np.flatnonzero(kept)[solution], len(kept)) for solution in found]

    def _programme(self, limits: Limits) -> Programme:
        spending = limits.inequalities(self._purchases.usable)
        return Programme(Inequalities.join([spending, *self._rows]), self._costs)

    def _fort_rows(self, forts: Ints, missed: Ints) -> list[Inequalities]:
        """A bus is missed, or its fort is met.

        Two PMUs means one whichever is lost, which is tighter in the relaxation than their sum.
        """
        rows, demands = self._known.rows.columns.take(forts), self._known.rows.demands[forts]
        twice = (demands > 1) & (rows.sizes <= self._tuning.short_row)
        short = rows.select(twice)
        copies = short.take(short.owners)
        others = copies.keep(copies.items != short.items[copies.owners])
        ones = np.ones(len(others), np.int64)
        return [
            Inequalities.covering(rows, demands).with_column(missed, demands),
            Inequalities.covering(others, ones).with_column(missed[twice][short.owners], ones),
        ]
