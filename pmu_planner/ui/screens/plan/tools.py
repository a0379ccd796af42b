"""The buttons beside the answer: undo, clear, typed lists and downloads."""

from dataclasses import replace

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.formats.study import dump_study
from pmu_planner.formats.tables.placement import read_placement
from pmu_planner.formats.tables.sites import parse_buses
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import bus_table, equipment_table, html_report, placement_table
from pmu_planner.ui.entries import Entries
from pmu_planner.ui.guard import guarded, show_error
from pmu_planner.ui.screens.structure.verify import verification_of
from pmu_planner.ui.text import typed_list
from pmu_planner.ui.widgets import download, download_table, take_file, undo_button
from pmu_planner.ui.workspace import Workspace

_LISTS = {"pinned": "Pinned buses", "forbidden": "Forbidden buses"}


def show(work: Workspace, plan: Plan | None) -> None:
    undo_button(work)
    st.button(
        "Clear",
        icon=":material/ink_eraser:",
        on_click=lambda: work.change(
            replace(work.problem, pinned=frozenset(), forbidden=frozenset())
        ),
        disabled=not (work.problem.pinned or work.problem.forbidden),
    )
    with st.popover("Type lists", key="lists"):
        _lists(work)
    with st.popover("Download", key="downloads", type="primary"):
        menu = st.container(key="download_menu", gap="xsmall", width=230)
    with menu:
        _downloads(work, plan)


def _lists(work: Workspace) -> None:
    problem, entries = work.problem, Entries.of("lists")
    with st.form("lists.form", border=False, width=360):
        example = f"For example {typed_list(problem.grid.ids[:2])}"
        for group, label in _LISTS.items():
            buses = typed_list(problem.grid.in_order(getattr(problem, group)))
            key = entries.key(group, buses, problem.grid.ids)
            st.text_input(label, buses, key=key, placeholder=example, autocomplete="off")
        if entries.faults:
            show_error(entries.faults)
        st.form_submit_button("Apply", on_click=_apply_lists, args=(work,), type="primary")
    take_file(
        "Or pin the buses of a placement file",
        "placement",
        read_placement,
        lambda pins: work.change(work.problem.with_sites(pins)),
        hint="A placement CSV from Download, or any list of buses.",
    )


@guarded
def _apply_lists(work: Workspace) -> None:
    faults: list[str] = []
    groups, entries = {}, Entries.of("lists")
    for group in _LISTS:
        try:
            groups[group] = frozenset(parse_buses(entries[group], work.grid))
        except InputError as error:
            faults.extend(error.causes)
    try:
        if not faults:
            work.change(
                replace(work.problem, pinned=groups["pinned"], forbidden=groups["forbidden"])
            )
            entries.accept()
    except InputError as error:
        faults.extend(error.causes)
    entries.faults = tuple(faults)


def _downloads(work: Workspace, plan: Plan | None) -> None:
    if plan and plan.status is not Status.INFEASIBLE:
        download_table("Placement (CSV)", "placement.csv", lambda: placement_table(plan))
        download_table("Equipment list (CSV)", "equipment.csv", lambda: equipment_table(plan))
        download_table("Every bus (CSV)", "buses.csv", lambda: bus_table(plan.observation))
    if plan:
        findings, verified = work.findings, verification_of(work, plan)
        download(
            "Report (HTML)",
            "report.html",
            lambda: html_report(plan, tables=list(findings.values()), verification=verified),
        )
    download("Study, to open again", "study.json", lambda: dump_study(work.study))
    st.caption("The report includes the questions that you have asked about this plan.")
