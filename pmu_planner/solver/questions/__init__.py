"""The searches that the analyses use. Each is imported late, since it brings Numba with it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pmu_planner.arrays import Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.model import Device, Problem
from pmu_planner.plan import Plan
from pmu_planner.verification.hints import Hint

if TYPE_CHECKING:
    from pmu_planner.solver.questions.alternatives import Enumeration
    from pmu_planner.solver.questions.budget.search import BudgetSearch


def first_plan(problem: Problem, clock: Clock) -> Plan | None:
    """Any checked plan, or the answer that there is none. None if time runs out first."""
    from pmu_planner.solver.questions.existence import any_plan

    return any_plan(problem, clock)


def other_plans(plan: Plan, clock: Clock, seed: int) -> Enumeration:
    """The checked plans that cost no more than this one, the most different first."""
    from pmu_planner.solver.questions.alternatives import Enumeration

    return Enumeration(plan, clock, seed)


def budget_search(
    problem: Problem, max_pmus: int | None, budget: float | None, clock: Clock, seed: int
) -> BudgetSearch:
    """The search for the placement that observes most within these limits."""
    from pmu_planner.solver.questions.budget.search import BudgetSearch

    return BudgetSearch(problem, max_pmus, budget, clock, seed)


def installation_order(plan: Plan, clock: Clock) -> tuple[Device, ...]:
    """The plan's new PMUs, in an order that observes much for the money spent so far."""
    from pmu_planner.solver.questions.ordering import greedy_order

    return greedy_order(plan, clock)


def find_replacements(plan: Plan, bus: str, clock: Clock) -> list[tuple[Device, ...]] | None:
    """For each site that could take over from this bus, its PMUs. None if time runs out."""
    from pmu_planner.solver.encoding.instance import Instance
    from pmu_planner.solver.questions.replacements import Replacements

    instance = Instance.of(plan.problem.without_pmus_at([bus]))
    return Replacements(instance, plan, [one.bus for one in plan.devices].count(bus), clock).find()


def pack_forts(plan: Plan, sites: Mask, clock: Clock, seed: int) -> list[Ints]:
    """The buses of forts whose neighbourhoods share none of these sites, as many as are found."""
    from pmu_planner.solver.questions.packing import FortPacking

    return FortPacking(plan, sites, clock, seed).run()


def rows_to_verify(plan: Plan, clock: Clock, seed: int) -> tuple[list[Hint], tuple[Device, ...]]:
    """Rows that should prove the least cost on their own, and the best placement found."""
    from pmu_planner.solver.questions.handover import hand_over

    return hand_over(plan, clock, seed)
