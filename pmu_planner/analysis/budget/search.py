"""Heuristics for a good placement at once, then row generation over forts for the proof."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pmu_planner.analysis.budget.dual_bound import fewest_missing
from pmu_planner.analysis.budget.fort_model import FortModel
from pmu_planner.analysis.budget.purse import Purse
from pmu_planner.analysis.budget.separation import Separation
from pmu_planner.analysis.budget.shopping import Shopping
from pmu_planner.analysis.common import Allowance
from pmu_planner.arrays import Mask
from pmu_planner.plan import Plan
from pmu_planner.problem import Problem
from pmu_planner.solver import solve_problem
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.kernels.reductions import drop_dominated

PLAN_SECONDS = 5
"""The most time spent on a complete plan to cut down, where none is given."""
MODEL_ROUNDS = 6
"""With failures, how often the heuristic may learn forts from its own mistakes and start again."""
EXCHANGES = 30
FIRST_EFFORT = 1.0


class Search:
    def __init__(
        self,
        problem: Problem,
        max_pmus: int | None,
        budget: float | None,
        allowance: Allowance,
        seed: int,
    ) -> None:
        self._instance = instance = Instance.of(problem)
        self._allowance, self._seed = allowance, seed
        self._purse = Purse.of(instance, max_pmus, budget)
        self._coverage, self._model = Coverage(instance), FortModel(instance)
        self._sites = self._useful_sites()
        self._separation = Separation(self._coverage, self._model, self._sites, allowance, seed)
        self._required = int(instance.required.sum())
        self._best, self._missing = instance.sites.fixed, self._required
        self._fewest_missing = 0

    @property
    def pmus(self) -> tuple[str, ...]:
        return self._instance.problem.grid.ids_of(np.flatnonzero(self._best))

    @property
    def bound(self) -> int:
        return self._required - self._fewest_missing

    def steps(self, start: Plan | None) -> Iterator[None]:
        """Search until there is a proof or time is up, pausing whenever there may be news."""
        for _ in self._stages(start):
            if self._missing == self._fewest_missing or self._allowance.spent:
                return
            yield

    def _stages(self, start: Plan | None) -> Iterator[None]:
        instance, allowance = self._instance, self._allowance
        allowed = instance.sites.allowed
        shopping = Shopping(self._coverage, self._purse, allowed, allowance, self._seed)
        self._offer(shopping.fit(instance.sites.fixed))
        yield
        self._separation.survey()
        self._raise_dual_bound()
        yield
        if instance.has_failures:
            shopping = Shopping(self._model, self._purse, allowed, allowance, self._seed)
        complete = self._complete_plan(start)
        for _ in range(MODEL_ROUNDS if instance.has_failures else 1):
            self._offer(shopping.fit(complete), teach=instance.has_failures)
            yield
        self._offer(shopping.improve(self._best, EXCHANGES), teach=True)
        yield
        yield from self._generate_rows(shopping)

    def _generate_rows(self, shopping: Shopping) -> Iterator[None]:
        from pmu_planner.analysis.budget.master import Master

        instance, effort = self._instance, FIRST_EFFORT
        master = Master(self._model, self._purse, self._sites, instance.required)
        while True:
            known = len(self._model.rows)
            answer = master.solve(self._best, effort, self._allowance, self._seed)
            self._fewest_missing = max(self._fewest_missing, answer.fewest_missing)
            for sites in answer.candidates[::-1][:5]:
                self._offer(sites | instance.sites.fixed, teach=True)
            yield
            if not answer.finished and len(self._model.rows) == known:
                effort *= 2
            self._offer(shopping.improve(self._best, EXCHANGES), teach=True)
            yield

    def _useful_sites(self) -> Mask:
        """The sites that the best placement can be taken from."""
        instance = self._instance
        sites = instance.sites.allowed & self._purse.affordable(self._purse.room)
        if not instance.has_failures:
            costs = instance.sites.costs
            self._coverage.move_to(instance.sites.fixed)
            order = np.lexsort((-instance.views.sizes, costs))
            drop_dominated(self._coverage.state, order, costs, sites)
        return sites

    def _complete_plan(self, start: Plan | None) -> Mask:
        problem, sites = self._instance.problem, self._instance.sites
        if start is None or start.problem != problem:
            start = solve_problem(
                replace(problem, prefer_redundancy=False),
                time_limit=self._allowance.seconds(share=0.2, most=PLAN_SECONDS),
                seed=self._seed,
                start=start,
                stop=self._allowance.stop,
            )
        return problem.grid.mask(start.pmus) | sites.fixed

    def _raise_dual_bound(self) -> None:
        for charges, room in zip(self._purse.charges, self._purse.room.tolist(), strict=True):
            bound = fewest_missing(self._model, charges, room, self._allowance)
            self._fewest_missing = max(self._fewest_missing, bound)

    def _offer(self, placement: Mask, *, teach: bool = False) -> None:
        missing = self._separation.missing(placement, teach=teach)
        if missing is not None and missing < self._missing:
            self._best, self._missing = placement, missing
