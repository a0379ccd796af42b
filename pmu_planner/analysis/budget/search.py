"""Heuristics for a good placement at once, then row generation over forts for the proof."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pmu_planner.analysis.budget.dual_bound import relax
from pmu_planner.analysis.budget.fort_model import FortModel
from pmu_planner.analysis.budget.purse import Purse
from pmu_planner.analysis.budget.separation import Separation
from pmu_planner.analysis.budget.shopping import Shopping
from pmu_planner.analysis.common import Allowance
from pmu_planner.arrays import Mask
from pmu_planner.model import Problem
from pmu_planner.plan import Plan
from pmu_planner.solver import solve_problem
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.instance import Instance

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
CANDIDATES = 5
"""How many of a round's last solutions are searched for forts."""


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
                break
            yield
        self._drop_idle()

    def _stages(self, start: Plan | None) -> Iterator[None]:
        instance, allowance = self._instance, self._allowance
        allowed = instance.sites.allowed
        shopping = Shopping(self._coverage, self._purse, allowed, allowance, self._seed)
        if start and start.problem == instance.problem:
            whole = self._complete_plan(start)
            if (self._purse.left(whole) >= 0).all():
                self._offer(whole, teach=False)
        self._offer(shopping.fit(instance.sites.fixed), teach=False)
        yield
        self._separation.survey(allowance.part(0.5))
        favoured = self._relax()
        yield
        complete = self._complete_plan(start)
        if instance.has_failures:
            shopping = Shopping(self._model, self._purse, allowed, allowance, self._seed)
            yield from self._while_it_helps(lambda: shopping.fit(complete))
        else:
            self._offer(shopping.fit(complete))
            yield
        self._offer(shopping.fit(favoured))
        yield
        yield from self._while_it_helps(lambda: shopping.fit(self._relax()))
        yield from self._generate_rows(lambda: shopping.improve(self._best, EXCHANGES))

    def _while_it_helps(self, propose: Callable[[], Mask]) -> Iterator[None]:
        """With failures a proposal rests on the fort model, which learns from each mistake."""
        setbacks = 0
        while setbacks < PATIENCE:
            before = self._missing
            self._offer(propose())
            setbacks += self._missing == before
            yield

    def _generate_rows(self, local_search: Callable[[], Mask]) -> Iterator[None]:
        from pmu_planner.analysis.budget.master import Master

        instance, effort = self._instance, FIRST_EFFORT
        yield from self._while_it_helps(local_search)
        master = Master(self._model, self._purse, self._sites, instance.required)
        while True:
            known = len(self._model.rows)
            answer = master.solve(self._best, effort, self._allowance, self._seed)
            self._fewest_missing = max(self._fewest_missing, answer.fewest_missing)
            for sites in reversed(answer.candidates[-CANDIDATES:]):
                self._offer(sites | instance.sites.fixed)
            yield
            if not answer.finished:
                effort *= 2 if len(self._model.rows) == known else 1.3
                yield from self._while_it_helps(local_search)

    def _drop_idle(self) -> None:
        """Money that would observe nothing more is better left unspent."""
        gauge = self._model if self._instance.has_failures else self._coverage
        for site in np.flatnonzero(self._best & self._instance.sites.allowed):
            if self._allowance.spent:
                return
            gauge.move_to(self._best)
            if gauge.gains(np.array([site]))[0] == 0:
                fewer = self._best.copy()
                fewer[site] = False
                if self._separation.missing(fewer, teach=True) == self._missing:
                    self._best = fewer

    def _useful_sites(self) -> Mask:
        """The sites that the best placement can be taken from."""
        instance = self._instance
        sites = instance.sites.allowed & self._purse.affordable(self._purse.room)
        if not instance.has_failures:
            self._coverage.move_to(instance.sites.fixed)
            costs = instance.sites.costs
            return self._coverage.undominated(sites, costs, lambda: self._allowance.spent)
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

    def _relax(self) -> Mask:
        """Raise the bound by the relaxation of each limit, and return the sites that it favours."""
        shares = []
        for charges, room in zip(self._purse.charges, self._purse.room.tolist(), strict=True):
            relaxation = relax(self._model, charges, room, self._allowance.part(0.3))
            self._fewest_missing = max(self._fewest_missing, relaxation.fewest_missing)
            shares.append(relaxation.shares)
        return (np.min(shares, axis=0) > FAVOURED) & self._sites | self._instance.sites.fixed

    def _offer(self, placement: Mask, *, teach: bool = True) -> None:
        missing = self._separation.missing(placement, teach=teach)
        if missing is not None and missing < self._missing:
            self._best, self._missing = placement, missing
