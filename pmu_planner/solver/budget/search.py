"""Heuristics for a good placement at once, then row generation over forts for the proof."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pmu_planner.arrays import Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.model import Problem
from pmu_planner.plan import Plan
from pmu_planner.solver.api import solve_problem
from pmu_planner.solver.budget.dual_bound import relax
from pmu_planner.solver.budget.known_forts import KnownForts
from pmu_planner.solver.budget.limits import Limits
from pmu_planner.solver.budget.local_search import LocalSearch
from pmu_planner.solver.budget.master import BudgetMaster
from pmu_planner.solver.budget.missed_buses import MissedBuses
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.observing import FortSearch

PLAN_SECONDS = 5
"""The most time spent on a complete plan to cut down, where none is given."""
PATIENCE = 3
"""A heuristic is run again until it has failed this often to better the best placement."""
EXCHANGES = 20
"""The moves in one run of the local search."""
FAVOURED = 0.15
"""The share of a PMU in the relaxation above which its site is worth starting from."""
FIRST_EFFORT = 1.0
"""CP-SAT's deterministic time for a round. It grows whenever it proves too little."""


class BudgetSearch:
    def __init__(
        self,
        problem: Problem,
        max_pmus: int | None,
        budget: float | None,
        clock: Clock,
        seed: int,
    ) -> None:
        self._instance = instance = Instance.of(problem)
        self._clock, self._seed = clock, seed
        self._limits = Limits.of(instance, max_pmus, budget)
        search = FortSearch(instance)
        self._observed, self._known = search.observed, KnownForts(instance)
        self._usable = self._usable_columns()
        self._missed = MissedBuses(search, self._known, self._usable, clock, seed)
        self._required = int(instance.incidence.required.sum())
        self._best, self._missing = instance.choices.fixed, self._required
        self._fewest_missing = 0

    @property
    def pmus(self) -> tuple[str, ...]:
        return self._instance.placement_of(self._best)

    @property
    def bound(self) -> int:
        return self._required - self._fewest_missing

    def steps(self, start: Plan | None) -> Iterator[None]:
        """Search until there is a proof or time is up, pausing whenever there may be news."""
        for _ in self._stages(start):
            if self._missing == self._fewest_missing or self._clock.expired():
                break
            yield
        self._drop_idle()

    def _stages(self, start: Plan | None) -> Iterator[None]:
        instance, clock = self._instance, self._clock
        allowed = instance.choices.allowed
        local = LocalSearch(self._observed, self._limits, allowed, clock, self._seed)
        if start and start.problem == instance.problem:
            whole = self._complete_plan(start)
            if (self._limits.left(whole) >= 0).all():
                self._offer(whole, learn=False)
        self._offer(local.fit(instance.choices.fixed), learn=False)
        yield
        self._missed.survey(clock.part(0.5))
        favoured = self._relax()
        yield
        complete = self._complete_plan(start)
        if instance.failures:
            local = LocalSearch(self._known, self._limits, allowed, clock, self._seed)
            yield from self._while_it_helps(lambda: local.fit(complete))
        else:
            self._offer(local.fit(complete))
            yield
        self._offer(local.fit(favoured))
        yield
        yield from self._while_it_helps(lambda: local.fit(self._relax()))
        yield from self._generate_rows(lambda: local.improve(self._best, EXCHANGES))

    def _while_it_helps(self, propose: Callable[[], Mask]) -> Iterator[None]:
        """With failures a proposal rests on the known forts, which grow with each mistake."""
        setbacks = 0
        while setbacks < PATIENCE:
            before = self._missing
            self._offer(propose())
            setbacks += self._missing == before
            yield

    def _generate_rows(self, local_search: Callable[[], Mask]) -> Iterator[None]:
        fixed, effort = self._instance.choices.fixed, FIRST_EFFORT
        yield from self._while_it_helps(local_search)
        while True:
            known = len(self._known.rows)
            answer = self._master().solve(self._limits, self._best, effort, self._clock, self._seed)
            self._fewest_missing = max(self._fewest_missing, answer.fewest_missing)
            for candidate in answer.candidates:
                self._offer(candidate | fixed)
            yield
            if not answer.finished:
                effort *= 2 if len(self._known.rows) == known else 1.3
                yield from self._while_it_helps(local_search)

    def _master(self) -> BudgetMaster:
        buses = len(self._instance.incidence.required)
        return BudgetMaster(self._known.as_rows(), self._usable, buses)

    def _drop_idle(self) -> None:
        """Money that would observe nothing more is better left unspent."""
        gauge = self._known if self._instance.failures else self._observed
        for site in np.flatnonzero(self._best & self._instance.choices.allowed):
            if self._clock.expired():
                return
            gauge.move_to(self._best)
            if gauge.gains(Ragged.singles(np.array([site])))[0] == 0:
                fewer = self._best.copy()
                fewer[site] = False
                if self._missed.count(fewer, learn=True) == self._missing:
                    self._best = fewer

    def _usable_columns(self) -> Mask:
        """The sites that the best placement can be taken from."""
        instance = self._instance
        sites = instance.choices.allowed & self._limits.affordable(self._limits.room)
        if not instance.failures:
            self._observed.move_to(instance.choices.fixed)
            costs = instance.choices.costs
            return self._observed.undominated(sites, costs, costs, self._clock.expired)
        return sites

    def _complete_plan(self, start: Plan | None) -> Mask:
        problem, sites = self._instance.problem, self._instance.choices
        if start is None or start.problem != problem:
            start = solve_problem(
                replace(problem, prefer_redundancy=False),
                time_limit=self._clock.left(share=0.2, most=PLAN_SECONDS),
                seed=self._seed,
                start=start,
                stop=self._clock.stop,
            )
        return self._instance.selection_of(start) | sites.fixed

    def _relax(self) -> Mask:
        """Raise the bound by the relaxation of each limit, and return the sites that it favours."""
        shares, master = [], self._master()
        for charges, room in self._limits.each():
            relaxation = relax(master, charges, room, self._clock.part(0.3))
            self._fewest_missing = max(self._fewest_missing, relaxation.fewest_missing)
            shares.append(relaxation.shares)
        return (np.min(shares, axis=0) > FAVOURED) & self._usable | self._instance.choices.fixed

    def _offer(self, placement: Mask, *, learn: bool = True) -> None:
        missing = self._missed.count(placement, learn=learn)
        if missing is not None and missing < self._missing:
            self._best, self._missing = placement, missing
