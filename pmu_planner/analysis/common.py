"""A check on their input that the analyses share."""

from pmu_planner.errors import InputError
from pmu_planner.plan import Plan, Status


def require_placement(plan: Plan) -> None:
    if plan.status is Status.INFEASIBLE:
        raise InputError(f"There is no plan to examine. {plan.conflict}")
