"""Heuristics for a good selection at once, then row generation over forts for the proof."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.model import Device, Problem
from pmu_planner.plan import Plan
from pmu_planner.setcover import side_by_side
from pmu_planner.solver.api import solve_problem
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.questions.budget.annealing import Annealer
from pmu_planner.solver.questions.budget.assignment_rows import AssignmentRows
from pmu_planner.solver.questions.budget.known_forts import KnownForts
from pmu_planner.solver.questions.budget.limits import Limits
from pmu_planner.solver.questions.budget.local_search import LocalSearch
from pmu_planner.solver.questions.budget.master import BudgetMaster, Proposal
from pmu_planner.solver.questions.budget.missed_buses import MissedBuses
from pmu_planner.solver.questions.budget.purchases import Purchases
from pmu_planner.solver.questions.moves import Moves
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.tuning import TUNED, Tuning


class BudgetSearch:
    def __init__(
        self,
        problem: Problem,
        max_pmus: int | None,
        budget: float | None,
        clock: Clock,
        seed: int,
        tuning: Tuning = TUNED,
    ) -> None:
        self._instance = instance = Instance.of(problem, tuning, assignments=False)
        self._clock, self._seed, self._tuning = clock, seed, tuning
        search, limits = FortSearch(instance), Limits.of(instance, max_pmus, budget)
        self._observed = search.observed
        self._moves, self._purchases = Moves(instance), Purchases(search, limits, clock, seed)
        self._usable, self._base = self._purchases.usable, self._purchases.base
        self._known = KnownForts(instance, self._usable)
        self._annealer: Annealer | None = None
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
        instance, clock, limits = self._instance, self._clock, self._purchases.limits
        allowed = instance.choices.allowed & ~self._base
        local = LocalSearch(self._observed, self._moves, limits, allowed, clock, self._seed)
        if start and start.problem == instance.problem:
            whole = instance.selection_of(start) | instance.choices.fixed
            self._offer(whole, learn=False)
        self._offer(local.fit(self._base), learn=False)
        yield
        if not instance.failures and instance.choices.links is None:
            movable = self._usable & ~self._base
            self._annealer = Annealer(
                instance.incidence, limits, movable, self._best, self._seed, self._tuning
            )
        self._beside_annealing(
            lambda: self._missed.survey(clock.part(0.5)), self._tuning.sweeps, True
        )
        yield
        if self._known.evaluator:
            local = LocalSearch(
                self._known.evaluator, self._moves, limits, allowed, clock, self._seed
            )
        if self._annealer is None:
            complete = self._complete_plan(start)
            yield from self._while_it_helps(lambda: local.fit(complete))
        master, bounds = self._new_master(), list[int]()
        yield
        while (
            len(bounds) < 3
            or bounds[-1] - bounds[-3] > self._tuning.worth_two_rounds * self._required
        ):
            growth = min(1.2 ** len(bounds), 4)
            learn = partial(
                self._learn_from_relaxation, master, local, int(self._tuning.budget_steps * growth)
            )
            self._beside_annealing(
                learn,
                int(self._tuning.sweeps * growth),
                master.shares > self._tuning.tried_share if bounds else True,
            )
            bounds.append(self._fewest_missing)
            yield
        yield from self._generate_rows(
            master, lambda: local.improve(self._best, self._tuning.exchanges)
        )

    def _beside_annealing(
        self, step: Callable[[], None], sweeps: int, favoured: Mask | bool
    ) -> None:
        if (annealer := self._annealer) is None:
            return step()
        anneal = partial(annealer.advance, sweeps, self._clock, favoured)
        best, _ = side_by_side(anneal, step, self._clock)
        return self._offer(best)

    def _new_master(self) -> BudgetMaster:
        instance, assignments = self._instance, None
        if not instance.failures:
            self._observed.move_to(instance.choices.fixed)
            assignments = AssignmentRows(
                instance.incidence, self._usable, self._observed.missed, self._tuning, self._clock
            )
        return BudgetMaster(self._known, self._purchases, assignments, self._tuning)

    def _learn_from_relaxation(self, master: BudgetMaster, local: LocalSearch, steps: int) -> None:
        """Raise the bound, and learn the forts of selections that round its shares."""
        bound, shares = master.relax(steps, self._missing, self._clock), master.shares
        self._fewest_missing = max(self._fewest_missing, bound)
        for bar in (0.5, 0.9):
            if not self._clock.expired():
                self._missed.count((shares > bar) | self._base, learn=True)
        if self._annealer is None:
            self._offer(
                local.fit(
                    self._instance.choices.within(shares > self._tuning.favoured_share) | self._base
                )
            )

    def _while_it_helps(self, propose: Callable[[], Mask]) -> Iterator[None]:
        """With failures a proposal rests on the known forts, which grow with each mistake."""
        setbacks = 0
        while setbacks < self._tuning.patience:
            before = self._missing
            self._offer(propose())
            setbacks += self._missing == before
            yield

    def _generate_rows(
        self, master: BudgetMaster, local_search: Callable[[], Mask]
    ) -> Iterator[None]:
        effort, finished = (
            self._tuning.proof_work if self._annealer else self._tuning.first_work,
            False,
        )
        while True:
            if self._annealer is None and not finished:
                yield from self._while_it_helps(local_search)
            known = len(self._known)
            if not (finished := self._solve(master, effort)):
                effort *= 2 if len(self._known) == known else 1.3
            yield

    def _solve(self, master: BudgetMaster, effort: float) -> bool:
        """Seek a proof, and beside it better selections. True if the master was solved."""
        most, clock, seed = self._missing - 1, self._clock.part(1), self._seed

        def prove() -> Proposal:
            proposal = master.solve(most, effort, clock, seed)
            if proposal.finished:
                clock.expire()
            return proposal

        def search() -> tuple[Mask, list[Mask]]:
            annealer, sweeps = self._annealer, int(4 * self._tuning.sweeps * effort)
            annealed = annealer.advance(sweeps, clock) if annealer else self._best
            shortlists = (
                self._shortlist(master.shares > bar) for bar in self._tuning.shortlist_shares
            )
            found = [master.solve_among(some, most, effort / 2, clock, seed) for some in shortlists]
            return annealed, list(chain.from_iterable(found))

        beside, proof = side_by_side(search, prove, clock)
        self._fewest_missing = max(self._fewest_missing, proof.fewest_missing)
        if proof.finished:  # How far the search beside it got is chance, so none of that is kept.
            self._annealer, beside = None, (self._best, [])
        annealed, solutions = beside
        for solution in proof.solutions + solutions:
            self._offer(solution[: len(self._usable)] & self._usable | self._instance.choices.fixed)
            master.admit(solution)
        self._offer(annealed)
        return proof.finished

    def _shortlist(self, favoured: Mask) -> Mask:
        """These PMUs and those of the best selection, with all that can come with them."""
        choices, kept = self._instance.choices, favoured | self._best | ~self._instance.is_pmu
        return choices.narrowed(choices.fixed, kept & self._usable).allowed

    def _drop_idle(self) -> None:
        """Money that would observe nothing more is better left unspent."""
        evaluator = self._known.evaluator or self._observed
        for pmu in np.flatnonzero(
            self._best & self._instance.choices.allowed & self._instance.is_pmu
        )[::-1]:
            if self._clock.expired():
                return
            fewer = self._moves.tidied(self._best & (np.arange(len(self._best)) != pmu))
            evaluator.move_to(fewer)
            if (
                evaluator.missing <= self._missing
                and fewer in self._purchases
                and self._missed.count(fewer, learn=True) == self._missing
            ):
                self._best = fewer

    def _complete_plan(self, start: Plan | None) -> Mask:
        problem = self._instance.problem
        if start is None or start.problem != problem:
            start = solve_problem(
                replace(problem, prefer_redundancy=False),
                time_limit=self._clock.left(share=0.2, most=self._tuning.plan_seconds),
                seed=self._seed,
                start=start,
                stop=self._clock.stop,
            )
        return self._instance.selection_of(start) | self._base

    def _offer(self, selection: Mask, *, learn: bool = True) -> None:
        if selection not in self._purchases:
            return
        missing = self._missed.count(selection, learn=learn)
        if missing is not None and missing < self._missing:
            self._best, self._missing = selection, missing
