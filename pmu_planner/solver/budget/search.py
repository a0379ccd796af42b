"""Heuristics for a good selection at once, then row generation over forts for the proof."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.errors import InputError
from pmu_planner.model import Device, Problem
from pmu_planner.plan import Plan
from pmu_planner.setcover import Inequalities, Programme, exchange_of, side_by_side, solve_programme
from pmu_planner.solver.api import solve_problem
from pmu_planner.solver.budget.annealing import Annealer
from pmu_planner.solver.budget.dual_bound import Relaxation
from pmu_planner.solver.budget.known_forts import KnownForts
from pmu_planner.solver.budget.limits import Limits
from pmu_planner.solver.budget.local_search import LocalSearch
from pmu_planner.solver.budget.master import BudgetMaster, essential
from pmu_planner.solver.budget.missed_buses import MissedBuses
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.kits import Kits
from pmu_planner.solver.observing import FortSearch
from pmu_planner.solver.requirement import Rows
from pmu_planner.solver.siting import Siting

PLAN_SECONDS = 5
"""The most time spent on a complete plan to cut down, where none is given."""
PATIENCE = 3
"""A heuristic is run again until it has failed this often to better the best selection."""
EXCHANGES = 20
"""The moves in one run of the local search."""
FAVOURED = 0.15
"""The share of a PMU in the relaxation above which its site is worth starting from."""
FIRST_EFFORT = 1.0
"""CP-SAT's deterministic time for a round. It grows whenever it proves too little."""
STEPS, DRAWS, SWEEPS = 80, 4, 60
"""In the first round on the relaxation: its steps, the selections drawn, and annealing sweeps."""
WORTH_TWO_ROUNDS = 0.0005
"""Those rounds end once two of them move the bound by less than this share of the buses."""


class BudgetSearch:
    def __init__(
        self,
        problem: Problem,
        max_pmus: int | None,
        budget: float | None,
        clock: Clock,
        seed: int,
    ) -> None:
        self._instance = instance = Instance.of(problem, sources=False)
        self._clock, self._seed = clock, seed
        self._limits = Limits.of(instance, max_pmus, budget)
        search = FortSearch(instance)
        self._observed, self._rng = search.observed, np.random.default_rng(seed)
        self._kits = Kits(instance)
        siting = Siting(instance)
        self._usable = self._usable_columns(siting.relies_on)
        choices = instance.choices.narrowed(instance.choices.fixed, self._usable)
        self._musts = choices.cover(siting.first_rows())
        self._base = self._cheapest_siting()
        self._known = KnownForts(instance, self._usable)
        self._annealer: Annealer | None = None
        self._relaxations = [
            Relaxation(charges * self._usable, room) for charges, room in self._limits.each()
        ]
        self._missed = MissedBuses(search, self._known, self._usable, clock, seed)
        self._required = int(instance.incidence.required.sum())
        self._best, self._missing = self._base, self._required
        self._fewest_missing = 0

    @property
    def devices(self) -> tuple[Device, ...]:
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
        allowed = instance.choices.allowed & ~self._base
        local = LocalSearch(self._observed, self._kits, self._limits, allowed, clock, self._seed)
        if start and start.problem == instance.problem:
            whole = instance.selection_of(start) | instance.choices.fixed
            self._offer(whole, learn=False)
        self._offer(local.fit(self._base), learn=False)
        yield
        if not instance.failures and instance.choices.links is None:
            movable = self._usable & ~self._base
            self._annealer = Annealer(
                instance.incidence, self._limits, movable, self._best, self._seed
            )
        self._beside_annealing(lambda: self._missed.survey(clock.part(0.5)), SWEEPS)
        yield
        if self._known.gauge:
            local = LocalSearch(
                self._known.gauge, self._kits, self._limits, allowed, clock, self._seed
            )
        if self._annealer is None:
            complete = self._complete_plan(start)
            yield from self._while_it_helps(lambda: local.fit(complete))
        bounds = list[int]()
        while len(bounds) < 3 or bounds[-1] - bounds[-3] > WORTH_TWO_ROUNDS * self._required:
            growth = min(1.2 ** len(bounds), 4)
            learn = partial(self._learn_from_relaxation, local, int(STEPS * growth))
            self._beside_annealing(learn, int(SWEEPS * growth))
            bounds.append(self._fewest_missing)
            yield
        yield from self._generate_rows(lambda: local.improve(self._best, EXCHANGES))

    def _beside_annealing(self, step: Callable[[], None], sweeps: int) -> None:
        if (annealer := self._annealer) is None:
            return step()
        best, _ = side_by_side(lambda: annealer.advance(sweeps, self._clock), step, self._clock)
        return self._offer(best)

    def _learn_from_relaxation(self, local: LocalSearch, steps: int) -> None:
        """Raise the bound, and learn the forts of selections that are drawn by its shares."""
        ones = np.ones(len(self._instance.incidence.required), np.int64)
        master, shares = self._master(self._known.rows, ones), np.ones(len(self._usable))
        for relaxation in self._relaxations:
            bound = relaxation.advance(master, steps, self._clock.part(0.5))
            self._fewest_missing = max(self._fewest_missing, bound)
            shares = np.minimum(shares, relaxation.shares * self._usable)
        for bar in (0.5, 0.9, *self._rng.random((DRAWS - 2, len(shares)))):
            if not self._clock.expired():
                self._missed.count((shares > bar) | self._base, learn=True)
        if self._annealer is None:
            self._offer(local.fit((shares > FAVOURED) & self._instance.is_pmu | self._base))

    def _while_it_helps(self, propose: Callable[[], Mask]) -> Iterator[None]:
        """With failures a proposal rests on the known forts, which grow with each mistake."""
        setbacks = 0
        while setbacks < PATIENCE:
            before = self._missing
            self._offer(propose())
            setbacks += self._missing == before
            yield

    def _generate_rows(self, local_search: Callable[[], Mask]) -> Iterator[None]:
        effort, finished = FIRST_EFFORT, False

        def solve() -> None:
            nonlocal effort, finished
            known, required = len(self._known), self._instance.incidence.required
            master = self._master(*essential(self._known.rows, len(self._usable), len(required)))
            answer = master.solve(self._limits, self._missing - 1, effort, self._clock, self._seed)
            self._fewest_missing = max(self._fewest_missing, answer.fewest_missing)
            for candidate in answer.candidates:
                self._offer(candidate | self._instance.choices.fixed)
            if not (finished := answer.finished):
                effort *= 2 if len(self._known) == known else 1.3

        while True:
            if self._annealer is None and not finished:
                yield from self._while_it_helps(local_search)
            self._beside_annealing(solve, SWEEPS * (1 if finished else int(4 * effort)))
            yield

    def _master(self, forts: Rows, weights: Ints) -> BudgetMaster:
        return BudgetMaster(forts, self._usable, weights, self._musts)

    def _drop_idle(self) -> None:
        """Money that would observe nothing more is better left unspent."""
        gauge = self._known.gauge or self._observed
        for pmu in np.flatnonzero(
            self._best & self._instance.choices.allowed & self._instance.is_pmu
        )[::-1]:
            if self._clock.expired():
                return
            fewer = self._kits.tidied(self._best & (np.arange(len(self._best)) != pmu))
            gauge.move_to(fewer)
            if (
                gauge.missing <= self._missing
                and self._is_allowed(fewer)
                and self._missed.count(fewer, learn=True) == self._missing
            ):
                self._best = fewer

    def _usable_columns(self, relied_on: Mask) -> Mask:
        """The columns that the best selection can be taken from."""
        choices = self._instance.choices
        usable = choices.allowed & self._limits.affordable(self._limits.room)
        if self._instance.failures or choices.links is not None:
            return choices.narrowed(choices.fixed, usable).allowed
        self._observed.move_to(choices.fixed)
        exchange = exchange_of(choices.costs, None, relied_on)
        return self._observed.undominated(usable, exchange, self._clock.expired)

    def _cheapest_siting(self) -> Mask:
        """The fixed columns, with some within the limits that meet the siting rules."""
        fixed, musts = self._instance.choices.fixed, self._musts
        if not len(musts.demands):
            return fixed
        rows = Inequalities.join([musts.programme.rows, self._limits.inequalities(self._usable)])
        programme = Programme(rows, self._limits.charges[-1] * self._usable + self._usable)
        found, _ = solve_programme(programme, None, Clock(), self._seed, {})
        if not found:
            raise InputError(
                "The siting rules cannot be met within that limit: raise it, or ease the rules."
            )
        return fixed | (found[0] & self._usable)

    def _is_allowed(self, selection: Mask) -> bool:
        bought = selection & self._instance.choices.allowed
        links = self._instance.choices.links
        return (
            bool((self._limits.left(selection) >= 0).all())
            and bool((self._musts.rows.sums(bought) >= self._musts.demands).all())
            and (links is None or links.hold(selection))
        )

    def _complete_plan(self, start: Plan | None) -> Mask:
        problem = self._instance.problem
        if start is None or start.problem != problem:
            start = solve_problem(
                replace(problem, prefer_redundancy=False),
                time_limit=self._clock.left(share=0.2, most=PLAN_SECONDS),
                seed=self._seed,
                start=start,
                stop=self._clock.stop,
            )
        return self._instance.selection_of(start) | self._base

    def _offer(self, selection: Mask, *, learn: bool = True) -> None:
        if not self._is_allowed(selection):
            return
        missing = self._missed.count(selection, learn=learn)
        if missing is not None and missing < self._missing:
            self._best, self._missing = selection, missing
