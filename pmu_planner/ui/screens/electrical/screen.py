"""The screen's three views, and the controls that they share."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.plan import Status
from pmu_planner.reports.accuracy import estimate_or_reason
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.electrical import curve, estimate, recovery, target
from pmu_planner.ui.screens.findings import store
from pmu_planner.ui.session import examined_plan, mirrored, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import bus_picker, choose_view, heading
from pmu_planner.wording import share_of

_ESTIMATE, _CURVE, _RECOVERY = "Expected error", "Cost of accuracy", "Step-by-step recovery"
_FINDINGS = ("critical-readings", "accuracy-curve", "electrical")
"""What this screen adds to the report. Without a target, nothing else depends on the errors."""
_ERRORS = {
    "error": ("PMU error (%)", "The error of each phasor that a PMU measures. 0 means exact."),
    "injection_error": (
        "Meter error (%)",
        "The error of a meter, and of each injection that power domination takes as known.",
    ),
}


def show() -> None:
    with st.container(gap="xsmall"):
        with heading("Electrical check", "How accurate is the state estimate?"):
            assumptions = st.popover("Assumptions", key="assumptions")
            view = choose_view("electrical.view", _ESTIMATE, _CURVE, _RECOVERY)
        _show_view(view, assumptions)


def _show_view(view: str, assumptions: DeltaGenerator) -> None:
    work = workspace()
    with assumptions:
        if view == _RECOVERY:
            _ask_error("error", work.settings.measurement_error)
        else:
            for field in _ERRORS:
                _ask_error(field, getattr(work.problem, field))
    stuck = not work.solving and (work.plan is None or work.plan.status is Status.INFEASIBLE)
    if stuck and work.problem.max_error is not None:
        target.show_without_plan(work.plan)
        return
    has_target_field = view != _RECOVERY
    plan = examined_plan(meanwhile=target.show_while_waiting if has_target_field else None)
    left_out = None
    if view != _CURVE:
        with assumptions:
            left_out = bus_picker("Leave out the PMU at", target.LEFT_OUT, plan.pmus)
    devices = tuple(device for device in plan.devices if device.bus != left_out)
    found = background(
        "estimate",
        (plan.problem, devices),
        lambda _: estimate_or_reason(plan.problem, devices),
        label="Running the power flow and the estimator",
    )
    if found is None and has_target_field:
        target.show_while_waiting()
    elif isinstance(found, str):
        lacking = (
            "Without a power flow there are no expected errors, and no accuracy target can be set."
        )
        st.info(f"{plain(found)} {lacking}", icon=":material/info:")
    elif found and view == _CURVE:
        curve.show(plan, found)
    elif found:
        (recovery if view == _RECOVERY else estimate).show(plan, found, left_out)


def _ask_error(field: str, share: float) -> None:
    label, hint = _ERRORS[field]
    mirrored(
        st.number_input,
        f"setting.{field}",
        round(100 * share, 10),
        partial(_set_error, field),
        label,
        min_value=0.0,
        max_value=100.0,
        step=0.5,
        format="%g",
        help=hint,
    )


@guarded
def _set_error(field: str, percentage: float) -> None:
    work, share = workspace(), share_of(percentage)
    problem = replace(work.problem, **{field: share})  # type: ignore[arg-type]
    if not work.solving and work.plan and (same := work.plan.with_errors_of(problem)):
        unaffected = {name: one for name, one in work.findings.items() if name not in _FINDINGS}
        work.adopt(same)
        work.findings.update(unaffected)
    else:
        work.change(problem)
    if field == "error":
        store(measurement_error=share)
