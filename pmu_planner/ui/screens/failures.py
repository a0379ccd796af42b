"""Failures: which single PMU loss or branch outage blinds which buses."""

import streamlit as st

from pmu_planner.analysis import FailureReport, single_failures
from pmu_planner.errors import listing
from pmu_planner.model import Device, Failure, Problem
from pmu_planner.observability import Blackout
from pmu_planner.plan import Status
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, Edges, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.findings import close_up, hand_over, problem_switch
from pmu_planner.ui.screens.own_placement import own_devices
from pmu_planner.ui.session import kept, map_height, settled_plan, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import figures, heading, table
from pmu_planner.verdict import FAILURES
from pmu_planner.wording import the_bus

_SWITCHES = {
    Failure.PMU_LOSS: "Survive a PMU loss",
    Failure.BRANCH_OUTAGE: "Survive a branch outage",
}
_OWN = "Test only my pinned and installed PMUs"
_MOST_LISTED = 2000
_CLICKED, _CLICKS = "failures.clicked", "failures.clicks"


def show() -> None:
    problem = workspace().problem
    with heading("Failures", "Which buses go dark when one PMU is lost or one branch is out?"):
        for failure in _SWITCHES:
            _survive_switch(problem, failure)
    with st.container():
        own = bool(problem.fixed) and kept(st.checkbox, "failures.own", False, _OWN)
    pmus, label = _placement(own)
    if pmus is None:
        return

    def work(job: Job) -> FailureReport:
        def progress(report: FailureReport) -> None:
            job.report(
                f"Tried {report.tried:,} of {report.total:,} failures", report.tried / report.total
            )

        return single_failures(problem, pmus, progress=progress, stop=job.stop)

    report = background("failures", (problem, pmus), work, label="Trying every failure")
    if report is None:
        return
    _answer(report, {label: f"{len(pmus):,}"})
    map_column, list_column = st.columns([3, 2])
    with list_column:
        shown = _choose_blackout(report, pmus)
        hand_over(report.table(), "failures", "Failures (CSV)")
        _untried(report)
    with map_column:
        _draw(problem, pmus, report, shown)


def _survive_switch(problem: Problem, failure: Failure) -> None:
    def survive(wanted: bool) -> frozenset[Failure]:
        others = workspace().problem.survive - {failure}
        return others | {failure} if wanted else others

    hint = f"Find the cheapest plan that keeps every bus observed through {FAILURES[failure]}."
    problem_switch(_SWITCHES[failure], failure in problem.survive, "survive", survive, hint)


def _placement(own: bool) -> tuple[tuple[Device, ...] | None, str]:
    """The PMUs to test, and what to call their count."""
    if own:
        return own_devices(), "PMUs of my own"
    plan = settled_plan()
    return (
        plan.devices,
        f"PMUs ({'proved cheapest' if plan.status is Status.OPTIMAL else 'not proved'})",
    )


def _answer(report: FailureReport, first: dict[str, str]) -> None:
    losses = sum(blackout.failure is Failure.PMU_LOSS for blackout in report.blackouts)
    most = len(report.blackouts[0].blinded) if report.blackouts else 0
    unfinished = "" if report.complete else " so far"

    def blinding(kind: Failure, count: int) -> str:
        return f"{count:,}{unfinished}" if report.tests(kind) else "None tested"

    figures(
        {
            **first,
            "PMU losses that blind": blinding(Failure.PMU_LOSS, losses),
            "Outages that blind": blinding(Failure.BRANCH_OUTAGE, len(report.blackouts) - losses),
            "Most buses blinded": f"{most:,}{unfinished}",
        }
    )
    badge = ":green-badge[Survives all that were tested] " if report.survives else ""
    st.markdown(badge + plain(report.summary))


def _choose_blackout(report: FailureReport, pmus: tuple[Device, ...]) -> Blackout | None:
    """The row selected, or else a failure at the bus clicked on the map, or else the worst."""
    blackouts = report.blackouts
    if not blackouts:
        return None
    listed = blackouts[:_MOST_LISTED]
    order = "Worst first" if len(listed) == len(blackouts) else f"The worst {len(listed):,}"
    st.caption(f"{order}. Tick a row, or click a PMU on the map.")
    columns: dict[str, list[object]] = {
        "Failure": [blackout.name for blackout in listed],
        "Blinds": [len(blackout.blinded) for blackout in listed],
        "Buses": [listing(blackout.blinded, 3) for blackout in listed],
    }
    # A new key clears the selection, which a click on the map or a new list must do.
    key = f"failures.list.{st.session_state.get(_CLICKS, 0)}.{id(report)}"
    row = table(columns, key=key, select=True, height=300 if len(listed) > 7 else "auto")
    if row is not None:
        return blackouts[row]
    clicked = st.session_state.get(_CLICKED)
    if at_bus := [blackout for blackout in blackouts if clicked in blackout.at]:
        return min(at_bus, key=lambda blackout: len(blackout.at))
    if (there := sum(device.bus == clicked for device in pmus)) and report.complete:
        which = "the" if there == 1 else "any one"
        st.caption(f"Losing {which} PMU at {plain(the_bus(str(clicked)))} blinds nothing.")
    return blackouts[0]


def _untried(report: FailureReport) -> None:
    groups = {
        "Skipped, as the outage splits the grid": report.skipped,
        "Pairs of buses that keep a parallel circuit": report.parallel,
    }
    for title, edges in groups.items():
        if edges:
            with st.expander(f"{title}: {len(edges):,}"):
                table({"From": [edge[0] for edge in edges], "To": [edge[1] for edge in edges]})


def _draw(
    problem: Problem, pmus: tuple[Device, ...], report: FailureReport, shown: Blackout | None
) -> None:
    def select(bus: str) -> None:
        st.session_state[_CLICKED] = bus
        st.session_state[_CLICKS] = st.session_state.get(_CLICKS, 0) + 1

    overlays: list[Buses | Edges] = [Buses("Unobserved anyway", report.unobserved, "grey")]
    if shown:
        overlays.append(Buses("Blinded", shown.blinded, "orange"))
        if shown.failure is Failure.PMU_LOSS:
            overlays.append(Buses("PMU lost", shown.at, "red", "square"))
        else:
            overlays.append(Edges("Branch out", [(shown.at[0], shown.at[1])], "red", dashed=True))
    st.markdown(f"**{plain(str(shown))}**" if shown else "")
    focus = close_up((*shown.at, *shown.blinded)) if shown else ()
    show_network(
        problem,
        key="failures",
        pmus=pmus,
        overlays=overlays,
        focus=focus,
        on_select=select,
        height=map_height(330 if problem.fixed else 292),
    )
