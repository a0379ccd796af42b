"""The sentences about a plan that the command line and the report share."""

from pmu_planner.model import Failure, Grid, Problem, tidy_cost
from pmu_planner.plan import Plan, Status
from pmu_planner.wording import amount, counted

FAILURES = {
    Failure.PMU_LOSS: "the loss of any one PMU",
    Failure.BRANCH_OUTAGE: "the outage of any one circuit that does not split the grid",
}


def is_priced(problem: Problem) -> bool:
    """Whether a plan's cost can differ from its number of PMUs."""
    return bool(problem.costs or problem.installed)


def inner_place(grid: Grid, bus: str) -> str:
    """What one of `Grid.internal_buses` is, or nothing for any other bus."""
    if bus in grid.star_points:
        return "a transformer's star point"
    return "a point within a multi-section line" if bus in grid.facts.line_points else ""


def size_of(plan: Plan) -> str:
    """For example "8 PMUs", or "8 PMUs (2 installed already), cost 6.5"."""
    size = counted(plan.count, "PMU")
    if installed := len(plan.problem.installed):
        size += f" ({installed:,} installed already)"
    return f"{size}, cost {amount(plan.cost)}" if is_priced(plan.problem) else size


def verdict(plan: Plan) -> str:
    """One sentence on what is proved about the plan."""
    if plan.status is Status.INFEASIBLE:
        return f"No plan exists. {plan.conflict or ''}".strip()
    priced = is_priced(plan.problem)
    if plan.status is Status.OPTIMAL:
        rival = "no cheaper plan" if priced else "no plan with fewer PMUs"
        return f"Proved optimal: {rival} meets these assumptions."
    if not plan.lower_bound:
        return "Not proved optimal: the plan passed the check, but no lower bound is known."
    bound = amount(tidy_cost(plan.lower_bound))
    floor = f"costs at least {bound}" if priced else f"needs at least {bound} PMUs"
    return f"Not proved optimal: any plan {floor}, a gap of {plan.gap:.1%}."
