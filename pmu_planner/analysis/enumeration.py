"""Every plan that costs no more than a given one, the most different first."""

import math
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import replace

from pmu_planner.analysis.common import Allowance
from pmu_planner.model import COST_DECIMALS, MAX_COST, Problem
from pmu_planner.observability import Observation
from pmu_planner.observability.checker import exposed
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve_problem, warm_up

SHARE_PER_SOLVE = 0.25
"""One hard solve may take this much of the time left, so that it does not starve the others."""


class Enumeration:
    """Yields only plans that need each of their free PMUs and use a site that `plan` does not."""

    def __init__(self, plan: Plan, allowance: Allowance, seed: int) -> None:
        self.exhausted = False
        self._plan = plan
        self._problem = replace(plan.problem, prefer_redundancy=False)
        self._allowance = allowance
        self._seed = seed
        self._seen: set[frozenset[str]] = set()

    def __iter__(self) -> Iterator[Plan]:
        yield from self._far_apart()
        yield from self._all_the_rest()

    def _far_apart(self) -> Iterator[Plan]:
        """Break ties against the sites used so far, for as long as that gives something new."""
        uses = Counter(self._plan.pmus)
        # Where the optimum was out of reach, solving again would not even match the plan's cost.
        solvable = self._plan.status is Status.OPTIMAL or bool(self._problem.survive)
        for propose in (self._steered, self._swapped) if solvable else (self._swapped,):
            while not self._allowance.spent and (pmus := propose(uses)) and self._is_new(pmus):
                uses.update(pmus)
                yield self._accept(pmus)

    def _steered(self, uses: Counter[str]) -> frozenset[str] | None:
        steered = replace(self._problem, costs=_surcharged(self._problem, uses))
        return self._affordable(self._solve(steered))

    def _swapped(self, uses: Counter[str]) -> frozenset[str] | None:
        from pmu_planner.analysis.swaps import swapped

        if self._problem.survive:
            return None
        warm_up()
        allowance, seed = self._allowance.part(SHARE_PER_SOLVE), self._seed + len(self._seen)
        return self._lean(swapped(self._plan, uses, allowance, seed))

    def _all_the_rest(self) -> Iterator[Plan]:
        """Lawler's partition: split the other plans by the first PMU of this one they lack."""
        first = self._affordable(self._plan)
        if first is None:
            return
        settled = True
        waiting = deque([(self._problem, first)])
        while waiting:
            for part in _parts(*waiting.popleft()):
                if self._allowance.spent:
                    return
                best = self._solve(part)
                if (pmus := self._affordable(best)) is not None:
                    waiting.append((part, pmus))
                    if self._is_new(pmus):
                        yield self._accept(pmus)
                elif best.status is not Status.INFEASIBLE and best.lower_bound <= self._plan.cost:
                    settled = False
        self.exhausted = settled and not self._allowance.spent

    def _solve(self, problem: Problem) -> Plan:
        return solve_problem(
            problem,
            time_limit=self._allowance.seconds(SHARE_PER_SOLVE),
            seed=self._seed,
            start=self._plan,
            stop=self._allowance.stop,
        )

    def _affordable(self, found: Plan) -> frozenset[str] | None:
        """The plan's PMUs, if it has any and they cost little enough."""
        if found.status is Status.INFEASIBLE:
            return None
        affordable = self._problem.total_cost(found.pmus) <= self._plan.cost
        return self._lean(found.pmus) if affordable else None

    def _lean(self, placed: tuple[str, ...]) -> frozenset[str] | None:
        """A plan without the free PMUs that it can spare. None if time runs out."""
        problem, pmus = self._problem, frozenset(placed)
        fixed = problem.fixed
        for bus in placed:
            if problem.cost_of(bus) == 0 and bus not in fixed:
                if self._allowance.spent:
                    return None
                if not exposed(Observation(problem, pmus - {bus})):
                    pmus -= {bus}
        return pmus

    def _is_new(self, pmus: frozenset[str]) -> bool:
        return pmus not in self._seen and not pmus.issubset(self._plan.pmus)

    def _accept(self, pmus: frozenset[str]) -> Plan:
        self._seen.add(pmus)
        checked = Plan.checked(self._plan.problem, pmus, self._plan.lower_bound)
        return replace(checked, method=self._plan.method, memory=self._plan.memory)


def _parts(problem: Problem, pmus: frozenset[str]) -> Iterator[Problem]:
    movable = problem.grid.in_order(pmus - problem.fixed)
    for place, bus in enumerate(movable):
        pinned = problem.pinned.union(movable[:place])
        yield replace(problem, pinned=pinned, forbidden=problem.forbidden | {bus})


def _surcharged(problem: Problem, uses: Counter[str]) -> dict[str, float]:
    """Costs with a surcharge for each use, all of them together less than any real difference."""
    scale = 10**COST_DECIMALS
    whole = {bus: round(problem.cost_of(bus) * scale) for bus in problem.grid.ids}
    step = math.gcd(*whole.values()) or 1
    weight = min((uses.total() + 1) / step, MAX_COST / 2 / max(1, *whole.values()))
    return {bus: cost * weight + uses[bus] for bus, cost in whole.items()}
