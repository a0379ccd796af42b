"""Failures: which buses each failure leaves unobserved."""

from collections import Counter
from dataclasses import replace
from itertools import chain

import streamlit as st

from pmu_planner.analysis import FailureReport, single_failures
from pmu_planner.errors import listing
from pmu_planner.formats.contingencies import read_contingencies
from pmu_planner.model import Device, Failure, FailureKind, Listed, Problem
from pmu_planner.observability import Blackout
from pmu_planner.plan import Status
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, Edges, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.findings import (
    close_up,
    failure_overlays,
    hand_over,
    offer_substation_loss,
)
from pmu_planner.ui.screens.own_placement import own_devices
from pmu_planner.ui.session import examined_plan, kept, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import figures, heading, table, take_file
from pmu_planner.wording import counted, the_bus

_FIGURES: dict[FailureKind, str] = {
    Failure.PMU_LOSS: "PMU losses not survived",
    Failure.BRANCH_OUTAGE: "Outages not survived",
    Failure.SUBSTATION_LOSS: "Substation losses not survived",
    Listed.CONTINGENCY: "Cases not survived",
}
_OWN = "Test only my pinned and installed PMUs"
_MOST_LISTED = 2000
_IN_VIEW = 6
"""Rows. A longer list scrolls, and gets a search box."""
_CLICKED, _CLICKS, _TRIAL = "failures.clicked", "failures.clicks", "failures.trial"


def show() -> None:
    row = heading("Failures", "Which buses does one failure leave unobserved?")
    with row.container(width="content"):
        own = bool(workspace().problem.fixed) and kept(st.checkbox, "failures.own", False, _OWN)
    with row.popover("Test more", key="test_more"), st.container(width=340):
        problem = _to_test(workspace().problem)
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
    with st.container():
        if not own and (plan := workspace().plan) and plan.doubled_up:
            offer_substation_loss(plan)
    map_column, list_column = st.columns([3, 2])
    with list_column:
        shown = _choose_failure(report, pmus)
        hand_over(report.table(), "failures", "Failures (CSV)")
        _untried(report)
    with map_column:
        _draw(problem, pmus, report, shown)


def _to_test(problem: Problem) -> Problem:
    """The study's problem, with the failures that are only tried here."""
    choices = workspace().choices
    st.caption("The PMUs stay as they are. To plan for a failure, use Resilience in the sidebar.")
    loss = Failure.SUBSTATION_LOSS
    if loss not in problem.survive and kept(
        st.checkbox, "failures.substations", False, "Test the loss of each substation"
    ):
        problem = replace(problem, survive=problem.survive | {loss})
    take_file(
        "Test a contingency list",
        "failures.file",
        read_contingencies,
        lambda cases: choices.update({_TRIAL: replace(problem, contingencies=cases).contingencies}),
        hint="A PSS/E .con file or a table. It is tested in place of the study's own list.",
    )
    if not (cases := choices.get(_TRIAL)):
        return problem
    label = f"Stop testing this list ({counted(len(cases), 'case')})"
    st.button(label, on_click=choices.pop, args=(_TRIAL, None))
    return replace(problem, contingencies=cases)


def _placement(own: bool) -> tuple[tuple[Device, ...] | None, str]:
    """The PMUs to test, and what to call their count."""
    if own:
        return own_devices(), "PMUs of my own"
    plan = examined_plan()
    return (
        plan.devices,
        f"PMUs ({'proved cheapest' if plan.status is Status.OPTIMAL else 'not proved'})",
    )


def _answer(report: FailureReport, first: dict[str, str]) -> None:
    counts = Counter(blackout.failure for blackout in report.blackouts)
    most = len(report.blackouts[0].blinded) if report.blackouts else 0
    unfinished = "" if report.complete else " so far"
    blinding = {
        _FIGURES[kind]: f"{counts[kind]:,}{unfinished}" if report.tests(kind) else "None tested"
        for kind in report.kinds
    }
    figures({**first, **blinding, "Most buses unobserved": f"{most:,}{unfinished}"})
    badge = ":green-badge[Survives all that were tested] " if report.survives else ""
    st.markdown(badge + plain(report.summary))


def _survived(report: FailureReport) -> list[Blackout]:
    """The listed cases that the plan survives, in the same form as the others."""
    cases = [Blackout(Listed.CONTINGENCY, (), ()) for _ in report.survived_cases]
    for case, name in zip(cases, report.survived_cases, strict=True):
        case.case = name
    return cases


def _choose_failure(report: FailureReport, pmus: tuple[Device, ...]) -> Blackout | None:
    """The row selected, or else a failure at the bus clicked on the map, or else the worst."""
    if not (failures := [*report.blackouts, *_survived(report)]):
        return None
    wanted = ""
    if len(failures) > _IN_VIEW:
        look = {"placeholder": "Find a failure by name", "label_visibility": "collapsed"}
        wanted = kept(st.text_input, "failures.find", "", "Find a failure", **look).strip()
    if wanted:
        failures = [one for one in failures if wanted.casefold() in one.name.casefold()]
    if not (listed := failures[:_MOST_LISTED]):
        st.caption("No failure in the list has that name.")
        return None
    order = "Worst first"
    if len(listed) < len(failures):
        order = f"The worst {len(listed):,} of {len(failures):,}"
    st.caption(f"{order}. Tick a row, or click a PMU on the map.")
    columns: dict[str, list[object]] = {
        "Failure": [one.name for one in listed],
        "Unobserved": [len(one.blinded) for one in listed],
        "Buses": [listing(one.blinded, 3) for one in listed],
    }
    # A new key clears the selection, which a click on the map or a new list must do.
    key = f"failures.list.{st.session_state.get(_CLICKS, 0)}.{id(report)}.{wanted}"
    row = table(columns, key=key, select=True, height=260 if len(listed) > _IN_VIEW else "auto")
    if row is not None:
        return failures[row]
    clicked = st.session_state.get(_CLICKED)
    if at_bus := [one for one in failures if clicked in one.at]:
        return min(at_bus, key=lambda one: len(one.at))
    there = sum(device.bus == clicked for device in pmus)
    if there and report.complete and not wanted:
        which = "the" if there == 1 else "any one"
        st.caption(
            f"Losing {which} PMU at {plain(the_bus(str(clicked)))} leaves every bus observed."
        )
    return failures[0]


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

    overlays: list[Buses | Edges] = [
        Buses("Unobserved before the failure", report.unobserved, "grey")
    ]
    sentence, focus = "", []
    if shown:
        excused, lost, out = failure_overlays(problem, shown, {device.bus for device in pmus})
        overlays += [excused, Buses("Unobserved after it", shown.blinded, "orange"), lost, out]
        focus = [*shown.blinded, *excused.buses, *lost.buses, *chain(*out.edges)]
        outcome = (
            str(shown)
            if shown.blinded
            else f"The contingency '{shown.case}' leaves every bus observed."
        )
        sentence = f"**{plain(outcome)}**"
        if shown.failure is Listed.CONTINGENCY and (cut_off := report.cases[shown.case]):
            sentence += f" Cut off, and so excused: {plain(listing(cut_off))}."
    with st.container():
        if sentence:
            st.markdown(sentence)
    show_network(
        problem,
        key="failures",
        pmus=pmus,
        overlays=overlays,
        focus=close_up(focus),
        on_select=select,
    )
