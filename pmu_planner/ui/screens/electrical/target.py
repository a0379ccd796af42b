"""Applying and lifting the accuracy target, and saying what a change on this screen has moved."""

from dataclasses import replace

import streamlit as st

from pmu_planner.analysis import StateEstimate
from pmu_planner.analysis.accuracy import USUAL_TARGETS
from pmu_planner.errors import InputError
from pmu_planner.plan import Plan, Status
from pmu_planner.ui.changes import Change, change_between
from pmu_planner.ui.entries import Entries
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.network import show_network
from pmu_planner.ui.option_form import typed_number
from pmu_planner.ui.screens.findings import close_up, conflict_overlays
from pmu_planner.ui.session import keep, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import figures, undo_button
from pmu_planner.verdict import is_priced, verdict
from pmu_planner.wording import bus_title, money, percent, share_of, the_bus

LEFT_OUT = "electrical.without"
_BEFORE = "electrical.before"


def headline(plan: Plan, estimate: StateEstimate, left_out: str | None = None) -> None:
    """The figures, the target's controls beside them, and what the last change did."""
    worst, whole = estimate.worst, left_out is None
    values = {"Worst expected error": percent(worst.error) if worst else "none"}
    if worst:
        values["Median"] = percent(estimate.median or 0)
    if estimate.undetermined:
        values["Not determined"] = f"{len(estimate.undetermined):,}"
    values["PMUs"] = f"{len(estimate.devices):,}"
    if whole and is_priced(plan.problem):
        values["Cost"] = money(plan.cost)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container():
            figures(values)
        _controls(estimate)
    with st.container(key="accuracy_news", gap="xxsmall"):
        st.markdown(_news(plan, estimate) if whole else without(left_out, estimate.summary))
        st.caption(plain(estimate.assumptions))


def without(left_out: str | None, summary: str) -> str:
    """A summary that says so if a PMU is left out, since that is set in a closed panel."""
    reminder = f"**Without the PMU at {plain(the_bus(left_out))}.** " if left_out else ""
    return reminder + plain(summary)


def show_without_plan(plan: Plan | None) -> None:
    _controls(None)
    if plan is None or plan.conflict is None:
        return
    st.warning(plain(verdict(plan)), icon=":material/block:")
    conflict = plan.conflict
    show_network(
        plan.problem,
        key="electrical",
        overlays=conflict_overlays(conflict),
        focus=close_up(conflict.unobservable),
    )


def show_while_waiting() -> None:
    """The controls stay through a search, and with them a target that is half typed."""
    if workspace().problem.max_error is not None or Entries.of("target").is_on_show("target", None):
        _controls(None)


def before_change(estimate: StateEstimate | None) -> None:
    """Note the worst error of the plan that is about to be replaced."""
    work = workspace()
    whole = estimate and work.plan and estimate.devices == work.plan.devices
    worst = estimate.worst if estimate and whole and not estimate.undetermined else None
    work.choices[_BEFORE] = (work.plan if estimate else work.previous, worst and worst.error)
    keep(LEFT_OUT, None)


def last_change(plan: Plan) -> Change | None:
    """What has moved, if it was this screen that asked for it."""
    work = workspace()
    before, _ = work.choices.get(_BEFORE, (None, None))
    return change_between(before, plan) if before is work.previous else None


def typed_targets(*typed: str) -> list[float]:
    """Percentages as shares. All that are no target are refused together."""
    numbers = [typed_number(text.strip().removesuffix("%")) for text in typed]
    faults = [
        f"The accuracy target is '{text}': give a percentage above 0 and up to 100."
        for text, number in zip(typed, numbers, strict=True)
        if not (isinstance(number, int | float) and 0 < number <= 100)
    ]
    if faults:
        raise InputError(*faults)
    return list(map(share_of, numbers))


def _controls(estimate: StateEstimate | None) -> None:
    work = workspace()
    target = work.problem.max_error
    shown = f"{100 * (target or _suggestion(estimate)):.10g}"
    entries = Entries.of("target")
    # Only a target replaces what is in the field. A new suggestion does not.
    key = entries.key("target", shown if target else None, work.identity)

    @guarded
    def ask(lift: bool) -> None:
        wanted = None if lift else typed_targets(entries["target"])[0]
        if wanted != work.problem.max_error:
            before_change(estimate)
            work.change(replace(work.problem, max_error=wanted))

    with st.container(horizontal=True, vertical_alignment="bottom", width="content", gap="xsmall"):
        with (
            st.form("electrical.target", border=False, width="content"),
            st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", width=205),
        ):
            hint = "Find the cheapest plan in which no needed bus has a larger expected error."
            st.text_input("Target (%)", shown, key=key, help=hint, autocomplete="off", width=100)
            st.form_submit_button("Apply target", type="primary", on_click=ask, args=(False,))
        st.button("Remove target", on_click=ask, args=(True,), disabled=target is None)
        undo_button(work)


def _suggestion(estimate: StateEstimate | None) -> float:
    """A round figure that the plan clearly misses, of 2% at most."""
    worst = estimate.worst.error if estimate and estimate.worst else 1
    rounds = map(share_of, USUAL_TARGETS)
    return next((one for one in rounds if one <= 0.02 and one < 0.95 * worst), 0.01)


def _news(plan: Plan, estimate: StateEstimate) -> str:
    parts = []
    if change := last_change(plan):
        parts.append(f"**{plain(change)}.**")
        if (before := workspace().choices[_BEFORE][1]) is not None:
            parts.append(f"The worst error was {percent(before)}.")
    if estimate.undetermined or estimate.unsupplied or not estimate.worst:
        parts.append(plain(estimate.summary))
    elif plan.problem.max_error is None:
        parts.append(
            f"{plain(bus_title(estimate.worst.bus))} is the least accurate. No target is set."
        )
    if target := plan.problem.max_error:
        subject = "Proved cheapest for" if plan.status is Status.OPTIMAL else "It meets"
        parts.append(f"{subject} the target of {percent(target)}.")
    if plan.status is not Status.OPTIMAL:
        parts.append(f":orange[{plain(verdict(plan, workspace().report.currency))}]")
    return " ".join(parts)
