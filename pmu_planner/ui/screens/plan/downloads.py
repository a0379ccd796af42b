"""The Download panel: the files, and beside them what goes into the report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pmu_planner.formats.study import dump_study
from pmu_planner.model import SECTIONS
from pmu_planner.model.report_settings import LONGEST
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import (
    bus_table,
    equipment_table,
    excel_workbook,
    html_report,
    placement_table,
)
from pmu_planner.reports.brief import title_of
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.screens.structure.verify import verification_of
from pmu_planner.ui.session import kept, mirrored
from pmu_planner.ui.tab import script
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import download, download_table
from pmu_planner.ui.workspace import Workspace

_REMEDIES = "remedies"
"""The one finding that is part of the answer, and so of every report."""


def show(work: Workspace, plan: Plan | None) -> None:
    with st.container(horizontal=True, gap="medium", width=720, wrap=False):
        with st.container(key="download_menu", gap="xsmall", width=230):
            _files(work, plan)
        with st.container(key="report_settings", gap="xsmall"):
            _settings(work)


def wait_for_edits() -> None:
    """Hold a click on a file until the edits before it are stored.

    A download is a request of its own, which could overtake the run that stores an edit.
    """
    mount = st.components.v2.component("pmu_planner_downloads", js=script("downloads"))
    stored = st.session_state.get("download_gate", {}).get("asked")
    with st.container(key="unseen_gate"):
        mount(key="download_gate", data=[stored], on_asked_change=lambda: None)


def _files(work: Workspace, plan: Plan | None) -> None:
    if plan:
        download("Report (HTML)", "report.html", _report(work, plan))
    if plan and plan.status is not Status.INFEASIBLE:
        download(
            "Workbook (Excel)", "workbook.xlsx", lambda: excel_workbook(plan, report=work.report)
        )
        download_table("Placement (CSV)", "placement.csv", lambda: placement_table(plan))
        download_table("Equipment list (CSV)", "equipment.csv", lambda: equipment_table(plan))
        download_table("Every bus (CSV)", "buses.csv", lambda: bus_table(plan.observation))
    download("Study, to open again", "study.json", lambda: dump_study(work.study))
    st.caption("The workbook has the order, the wiring schedule, the buses and the assumptions.")


def _report(work: Workspace, plan: Plan) -> Callable[[], bytes]:
    findings, verified = work.findings, verification_of(work, plan)

    def build() -> bytes:
        tables = [
            table
            for name, table in list(findings.items())
            if name == _REMEDIES or work.choices.get(_key(name))
        ]
        page = html_report(
            plan, tables=tables, verification=verified, report=work.report, variants=work.variants
        )
        return page.encode("utf-8", "replace")

    return build


def _settings(work: Workspace) -> None:
    _text(
        work, "title", "Title of the report", title_of(work.problem, replace(work.report, title=""))
    )
    with st.container(horizontal=True, wrap=False):
        _text(work, "author", "Author", "Your name")
        _text(work, "currency", "Currency", "USD, €", width=120)
    st.caption("Sections after page one:")
    columns = st.columns(2, gap="xsmall")
    for at, (name, heading) in enumerate(SECTIONS.items()):
        with columns[2 * at // len(SECTIONS)]:
            is_on, apply = name in work.report.sections, partial(_choose, work, name)
            mirrored(st.checkbox, f"report.section.{name}", is_on, apply, heading)
    if answers := {name: table for name, table in work.findings.items() if name != _REMEDIES}:
        st.caption("Results from other screens that you can add:")
        columns = st.columns(2, gap="xsmall")
        for at, (name, table) in enumerate(answers.items()):
            with columns[at % 2]:
                kept(st.checkbox, _key(name), False, plain(table.title))


def _text(work: Workspace, field: str, label: str, placeholder: str, **look: Any) -> None:
    look |= {"placeholder": placeholder, "max_chars": LONGEST[field], "autocomplete": "off"}
    stored, apply = getattr(work.report, field), partial(_store, work, field)
    mirrored(st.text_input, f"report.{field}", stored, apply, label, **look)


def _key(finding: str) -> str:
    return f"report.finding.{finding}"


@guarded
def _store(work: Workspace, field: str, value: Any) -> None:
    work.report = replace(work.report, **{field: value})


def _choose(work: Workspace, section: str, wanted: bool) -> None:
    others = [name for name in work.report.sections if name != section]
    _store(work, "sections", others + [section] * wanted)
