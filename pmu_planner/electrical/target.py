"""The check that a plan passes when its problem has an accuracy target."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.electrical.operating_point import NoPowerFlowError, state_of
from pmu_planner.errors import CheckError, InputError, listing
from pmu_planner.model import Device, Placement, Problem
from pmu_planner.plan import Plan, Status
from pmu_planner.wording import percent

TIE = 1e-9
"""An error this close to the target equals it. A lone PMU of 1% does meet a target of 1%."""


def within_target(error: float, target: float) -> bool:
    return error <= target * (1 + TIE)


def _require_power_flow(problem: Problem) -> None:
    try:
        if problem.max_error is not None:
            state_of(problem.grid)
    except NoPowerFlowError as error:
        raise NoPowerFlowError(f"{error} An accuracy target needs a power flow.") from None


def prepare_target(problem: Problem) -> None:
    """For a problem with a target, solve the power flow and compile, before any clock starts."""
    if problem.max_error is not None:
        from pmu_planner.electrical.first_calls import call_kernels

        _require_power_flow(problem)
        call_kernels()


def needed_errors(problem: Problem, devices: Sequence[Device]) -> Floats:
    """By bus index: infinite where undetermined, and zero where no estimate is needed."""
    from pmu_planner.electrical.estimator import estimate
    from pmu_planner.electrical.measurements import Measurements

    _require_power_flow(problem)
    model = Measurements(problem)
    return np.where(model.needed, estimate(model, devices).errors, 0)


def checked_plan(
    problem: Problem,
    pmus: Placement,
    lower_bound: float | Fraction = 0,
    *,
    watch: Callable[[], None] | None = None,
) -> Plan:
    """`Plan.checked` for any problem, with or without a target."""
    return Plan.checked(problem, pmus, lower_bound, check_target=_check_target, watch=watch)


def sound_plan(plan: Plan) -> Plan:
    """A caller's plan, fit to be shown. If it was made by hand, it goes through the checker, and
    its bound is only a recorded one. Raises `InputError` if it fails."""
    if plan.is_checked or plan.status is Status.INFEASIBLE:
        return plan
    try:
        checked = checked_plan(plan.problem, plan.devices)
    except CheckError as error:
        raise InputError(f"This plan was made by hand, and fails the check. {error}") from None
    recorded = plan.recorded_bound or plan.lower_bound
    return replace(checked, recorded_bound=recorded, method=plan.method)


def _check_target(problem: Problem, devices: Sequence[Device], target: float) -> float:
    errors = needed_errors(problem, devices)
    if within_target(worst := float(errors.max()), target):
        return worst
    over = problem.grid.ids_of(np.flatnonzero(errors > target * (1 + TIE)))
    reach = f"by up to {percent(worst)}" if worst < np.inf else "or are not determined at all"
    raise CheckError(
        f"These buses can be expected to be more than {percent(target)} off, {reach}: "
        f"{listing(over)}."
    )
