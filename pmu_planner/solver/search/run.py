"""One solve as it goes: the best selection, the bound and the rounds."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.model import tidy_cost
from pmu_planner.plan import Conflict, Plan, Round, Status
from pmu_planner.setcover import INFEASIBLE
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.search.checking import Checks

REPORT_SECONDS = 0.25
REPORT_SHARE = 0.05
"""Checking the plans for progress reports takes at most this share of the time."""
FIRST_CHECK_SECONDS = 1.0
"""From then on, a solve with failures checks plans as it goes, even if it reports none."""


class Run:
    """What a method works on. Costs and bounds are in whole units."""

    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        *,
        choices: Choices | None = None,
        seed: int = 0,
        gap: float = 0,
        method: str = "fast",
        progress: Callable[[Plan], None] | None = None,
    ) -> None:
        """`choices` stand in for the instance's own, in a search that serves another."""
        self.instance, self.clock, self.seed, self.method = instance, clock, seed, method
        self.choices = choices or instance.choices
        self.best = self.choices.fixed
        """The cheapest selection known to work, once one is `found`."""
        self.best_cost = INFEASIBLE
        self.found = False
        self.gap = gap
        """The search may end once the bound is within this share of the cost."""
        self.good_enough = -1
        """The search may end at this cost, without a proof."""
        self.bound = self.choices.cost(self.choices.fixed)
        self.initial_rows = 0
        self._rounds: list[Round] = []
        self._progress = progress
        self._next_report = REPORT_SECONDS
        self._checks = Checks(instance, clock)

    @property
    def proved(self) -> bool:
        """No selection costs less than `best_cost`. If none is found, that says there is none."""
        return self.bound >= self.best_cost

    @property
    def over(self) -> bool:
        is_close = self.found and self.best_cost - self.bound <= self.gap * self.best_cost
        return self.proved or is_close or self.best_cost <= self.good_enough or self.clock.expired()

    @property
    def too_late(self) -> bool:
        """Not even a first plan is worth finding, since its check would be given up."""
        return self._checks.closed()

    def offer(self, selection: Mask) -> None:
        """Keep a selection that works, if it is the cheapest so far."""
        if self.choices.cost(selection) < self.best_cost:
            self.take(selection.copy())

    def fall_back_on(self, selection: Mask) -> bool:
        """Offer the selection to return if no other is checked in time. True if that is so now."""
        self.offer(selection)
        problem = self.instance.problem
        if not (problem.failure_kinds and self.clock.can_expire):
            return False
        self._checks.last_resort = self.best
        if not self._progress:
            self._progress, self._next_report = lambda _: None, FIRST_CHECK_SECONDS
        if len(problem.grid.buses) <= self.instance.tuning.slow_check_buses:
            return False
        self._checks.plan_for(self.best)
        return self.clock.expired()

    def report_first_plan(self) -> None:
        """At the end of the next round, since the one after it may take seconds."""
        if not self._rounds and not self.instance.problem.failure_kinds:
            self._next_report = 0

    def report(self) -> None:
        """Close a round without rows, and show its plan at once unless a check takes long."""
        if len(self.instance.problem.grid.buses) <= self.instance.tuning.slow_check_buses:
            self._next_report = 0
        self.record(self.best)

    def take(self, selection: Mask) -> None:
        self.best, self.best_cost, self.found = selection, self.choices.cost(selection), True

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)

    def record(self, candidate: Mask, rows: Rows | None = None) -> None:
        """Close a round, with the master's candidate and the rows that it missed."""
        if not self.found:
            return
        unit, rows = float(self.instance.unit), rows or Rows.join([])
        self._rounds.append(
            Round(
                self.clock.seconds,
                tidy_cost(unit * self.bound),
                tidy_cost(unit * self.best_cost),
                np.flatnonzero(candidate[: len(self.instance.problem.grid.buses)]),
                rows.buses,
                self.instance.buses_of(rows.columns),
            )
        )
        if self._progress and (before := self.clock.seconds) >= self._next_report:
            self._progress(self.plan())
            after = self.clock.seconds
            self._next_report = after + max(REPORT_SECONDS, (after - before) / REPORT_SHARE)

    def plan(self) -> Plan:
        """The best selection so far that the independent checker passes in time."""
        return replace(
            self._checks.plan_for(self.best).with_bound(self.bound * self.instance.unit),
            method=self.method,
            history=tuple(self._rounds),
            initial_rows=self.initial_rows,
            solve_seconds=self.clock.seconds,
        )

    def refusal(self, conflict: Conflict, start: Plan | None) -> Plan:
        """The answer that there is no plan. It hands on what the solve was started with."""
        return Plan(
            self.instance.problem,
            Status.INFEASIBLE,
            solve_seconds=self.clock.seconds,
            method=self.method,
            conflict=conflict,
            memory=start.memory if start else None,
        )
