"""One solve as it goes: the clock, the best placement, the bound and the rounds."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pmu_planner.arrays import Mask, Ragged
from pmu_planner.model import tidy_cost
from pmu_planner.plan import Plan, Round
from pmu_planner.solver.instance import Instance

REPORT_SECONDS = 0.25
REPORT_SHARE = 0.05
"""Checking the plans for progress reports takes at most this share of the time."""


class Clock:
    """The time limit and the Stop button."""

    def __init__(
        self, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> None:
        self._started = time.perf_counter()
        self._limit = math.inf if time_limit is None else time_limit
        self._stop = stop

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def expire(self) -> None:
        self._limit = 0.0

    def expired(self) -> bool:
        return self.seconds >= self._limit or (self._stop is not None and self._stop.is_set())


class Run:
    """What a method works on. Costs and bounds are in the instance's whole units."""

    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        seed: int = 0,
        method: str = "fast",
        progress: Callable[[Plan], None] | None = None,
    ) -> None:
        self.instance, self.clock, self.seed, self.method = instance, clock, seed, method
        sites = instance.sites
        self.best = sites.fixed | sites.allowed
        """The cheapest placement known to work: at first, a PMU wherever one may go."""
        self.best_cost = sites.cost(self.best)
        self.bound = sites.cost(sites.fixed)
        self.initial_rows = 0
        self._rounds: list[Round] = []
        self._progress = progress
        self._next_report = REPORT_SECONDS
        self._checked: tuple[Mask, Plan] | None = None

    @property
    def proved(self) -> bool:
        return self.bound >= self.best_cost

    def offer(self, placement: Mask) -> None:
        """Keep a placement that works, if it is the cheapest so far."""
        cost = self.instance.sites.cost(placement)
        if cost < self.best_cost:
            self.best, self.best_cost = placement.copy(), cost

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)

    def record(
        self, candidate: Mask, forts: Ragged | None = None, rows: Ragged | None = None
    ) -> None:
        """Close a round, with the master's candidate and the forts that it missed."""
        money, nothing = self.instance.money, Ragged.of()
        self._rounds.append(
            Round(
                self.clock.seconds,
                tidy_cost(money(self.bound)),
                tidy_cost(money(self.best_cost)),
                np.flatnonzero(candidate),
                forts or nothing,
                rows or nothing,
            )
        )
        if self._progress and (before := self.clock.seconds) >= self._next_report:
            self._progress(self.plan())
            after = self.clock.seconds
            self._next_report = after + max(REPORT_SECONDS, (after - before) / REPORT_SHARE)

    def plan(self) -> Plan:
        """The best placement so far, passed by the independent checker."""
        problem = self.instance.problem
        if self._checked is None or self._checked[0] is not self.best:
            pmus = problem.grid.ids_of(np.flatnonzero(self.best))
            self._checked = self.best, Plan.checked(problem, pmus)
        plan = self._checked[1]
        exact = self.bound == self.best_cost
        return replace(
            plan.with_bound(plan.cost if exact else self.instance.money(self.bound)),
            method=self.method,
            history=tuple(self._rounds),
            initial_rows=self.initial_rows,
            solve_seconds=self.clock.seconds,
        )
