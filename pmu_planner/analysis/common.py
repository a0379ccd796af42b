"""What the analyses share: a check on their input, and their wording."""

from collections.abc import Iterable

from pmu_planner.errors import InputError, listing
from pmu_planner.plan import Plan, Status


def require_placement(plan: Plan) -> None:
    if plan.status is Status.INFEASIBLE:
        raise InputError(f"There is no plan to examine. {plan.conflict}")


def buses(bus_ids: Iterable[str]) -> str:
    """Buses in a sentence: "bus 4", or "buses 4, 5 and 9"."""
    names = list(bus_ids)
    return f"{'bus' if len(names) == 1 else 'buses'} {listing(names)}"
