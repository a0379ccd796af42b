"""The buttons beside the answer: undo, clear, typed lists and downloads."""

from dataclasses import replace

import streamlit as st

from pmu_planner.formats.study import dump_study
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import bus_table, equipment_table, html_report, placement_table
from pmu_planner.ui.screens.plan import lists
from pmu_planner.ui.screens.structure.verify import verification_of
from pmu_planner.ui.widgets import download, download_table, undo_button
from pmu_planner.ui.workspace import Workspace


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
        lists.show(work)
    with st.popover("Download", key="downloads", type="primary"):
        menu = st.container(key="download_menu", gap="xsmall", width=230)
    with menu:
        _downloads(work, plan)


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
