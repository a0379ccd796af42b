"""Every plan that costs no more than a given one, the most different first."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.electrical import checked_plan
from pmu_planner.plan import Plan, Status
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.questions.swaps import swapped
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run
from pmu_planner.solver.search.ties import break_ties


class Enumeration:
    """Yields only plans that need each of their free PMUs and use a site that `plan` does not."""

    def __init__(self, plan: Plan, clock: Clock, seed: int) -> None:
        self.exhausted = False
        """It is proved that there are no plans beyond those yielded."""
        self._plan, self._clock = plan, clock
        # Assignment variables only serve a proof, and would stand in the way of single moves.
        needs_proofs = plan.status is Status.OPTIMAL or plan.problem.channels is not None
        self._instance = instance = Instance.of(plan.problem, assignments=needs_proofs)
        self._engine = RowGeneration(instance, seed, plan.memory)
        self._own = instance.selection_of(plan)
        self._cost = int(plan.exact_cost / instance.unit)
        self._seen: set[bytes] = set()

    def __iter__(self) -> Iterator[Plan]:
        yield from self._far_apart()
        yield from self._all_the_rest()

    def _far_apart(self) -> Iterator[Plan]:
        """Break ties against the sites used so far, for as long as that gives something new."""
        is_pmu = self._instance.is_pmu
        uses = (self._own & is_pmu).astype(np.int64)
        # Where the optimum was out of reach, solving again would not even match the plan's cost.
        can_swap = (
            len(self._engine.separator.requirements) == 1 and self._instance.choices.links is None
        )
        can_solve = self._plan.status is Status.OPTIMAL or not can_swap
        for propose in [self._steered] * can_solve + [self._swapped] * can_swap:
            while not self._clock.expired():
                selection = self._lean(propose(uses))
                if selection is None or not self._is_new(selection):
                    break
                uses += selection & is_pmu
                yield self._accept(selection)

    def _steered(self, uses: Ints) -> Mask:
        clock = self._clock.part(self._instance.tuning.share_per_solve)
        return break_ties(self._engine, self._instance.choices, self._own, uses, clock)[0]

    def _swapped(self, uses: Ints) -> Mask:
        clock, engine = self._clock.part(self._instance.tuning.share_per_solve), self._engine
        return swapped(engine.separator.forts, self._own, uses, clock, engine.rng)

    def _all_the_rest(self) -> Iterator[Plan]:
        """Lawler's partition: split the other plans by the first PMU of this one they lack."""
        if (first := self._lean(self._own)) is None:
            return
        settled = True
        waiting = deque([(self._instance.choices, first)])
        while waiting:
            for part in _parts(*waiting.popleft(), self._instance.is_pmu):
                if self._clock.expired():
                    return
                run = self._solve(part)
                if run.found and (selection := self._lean(run.best)) is not None:
                    waiting.append((part, selection))
                    if self._is_new(selection):
                        yield self._accept(selection)
                elif run.bound <= self._cost:
                    settled = False
        self.exhausted = settled and not self._clock.expired()

    def _solve(self, choices: Choices) -> Run:
        """Look for a selection that costs no more than the plan."""
        run = Run(
            self._instance, self._clock.part(self._instance.tuning.share_per_solve), choices=choices
        )
        run.best_cost = self._cost + 1
        run.raise_bound(math.ceil(self._plan.exact_bound / self._instance.unit))
        self._engine.optimise(run, self._own)
        return run

    def _lean(self, selection: Mask) -> Mask | None:
        """A selection without the free PMUs that it can spare. None if time runs out."""
        choices, is_pmu = self._instance.choices, self._instance.is_pmu
        free = selection & choices.allowed & is_pmu & (choices.costs == 0)
        for pmu in np.flatnonzero(free)[::-1]:
            fewer = self._wired(choices.within(selection & (np.arange(len(selection)) != pmu)))
            selection = selection if fewer is None else fewer
            if self._clock.expired():
                return None
        return selection

    def _wired(self, selection: Mask) -> Mask | None:
        """These PMUs with their own wiring, or failing that with any that works, if one does."""
        choices, works = self._instance.choices, self._engine.separator.works
        if works(selection, self._clock):
            return selection
        if not choices.has_pools:
            return None
        wiring = choices.narrowed(selection & ~choices.pooled, choices.pooled & choices.allowed)
        if not works(wiring.fixed | wiring.allowed, self._clock):
            return None
        run = Run(self._instance, self._clock, choices=wiring)
        self._engine.optimise(run, selection)
        return run.best if run.found else None

    def _is_new(self, selection: Mask) -> bool:
        """Another wiring of the same PMUs is no other plan."""
        pmus = selection & self._instance.is_pmu
        return pmus.tobytes() not in self._seen and bool((pmus & ~self._own).any())

    def _accept(self, selection: Mask) -> Plan:
        self._seen.add((selection & self._instance.is_pmu).tobytes())
        plan = self._plan
        checked = checked_plan(
            plan.problem, self._instance.placement_of(selection), plan.exact_bound
        )
        return replace(checked, method=plan.method, memory=plan.memory)


def _parts(choices: Choices, selection: Mask, is_pmu: Mask) -> Iterator[Choices]:
    fixed, allowed = choices.fixed.copy(), choices.allowed.copy()
    for column in np.flatnonzero(selection & allowed & is_pmu):
        allowed[column] = False
        yield choices.narrowed(fixed.copy(), allowed)
        fixed[column] = True
