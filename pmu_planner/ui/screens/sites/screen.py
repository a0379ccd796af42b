"""Lays out the Sites screen."""

from collections import Counter

import streamlit as st

from pmu_planner.formats.tables.sites import read_sites
from pmu_planner.model import MAX_COST, Bus, Grid, Problem, Site, SiteStatus
from pmu_planner.plan import Status
from pmu_planner.reports import sites_table
from pmu_planner.ui.changes import change_between
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.progress import watch_solve
from pmu_planner.ui.screens.sites import editor
from pmu_planner.ui.session import workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import download_table, heading, take_file, undo_button
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import size_of, verdict
from pmu_planner.wording import amount, counted

_YES_NO = {True: "Yes", False: "No"}


def show() -> None:
    work = workspace()
    heading("Sites", "What a PMU costs at each bus, where one stands already, and what to observe.")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="news"):
        with st.container():
            _answer(work)
        undo_button(work)
        st.button("Reset all", on_click=_reset, args=(work,))
    table, side = st.columns([7, 3], gap="medium")
    with table:
        editor.show(work)
    with side:
        _by_voltage(work)
        _files(work)


def _answer(work: Workspace) -> None:
    job, solving, plan = work.solve, work.solving, work.plan
    if job and solving:
        watch_solve(job)
    elif plan and plan.status is Status.INFEASIBLE:
        st.markdown(f":red[**{plain(verdict(plan))}**]")
    elif plan:
        proof = "Proved optimal." if plan.status is Status.OPTIMAL else verdict(plan)
        change = change_between(work.previous, plan)
        changed = f" :gray[{plain(change)}.]" if change else ""
        st.markdown(f"**{size_of(plan)}.** {proof}{changed}")


def _reset(work: Workspace) -> None:
    old = work.problem
    work.change(
        Problem(old.grid, old.rule, survive=old.survive, prefer_redundancy=old.prefer_redundancy)
    )


def _sites(grid: Grid) -> list[Bus]:
    return [bus for bus in grid.buses if bus.id not in grid.internal_buses]


def _by_voltage(work: Workspace) -> None:
    levels = Counter(bus.kv for bus in _sites(work.grid))

    def level_title(kv: float | None) -> str:
        return f"{f'{amount(kv)} kV' if kv else 'No kV given'} ({counted(levels[kv], 'bus')})"

    with st.form("by_voltage"):
        st.markdown("**Set many buses at once**")
        st.multiselect(
            "Voltage levels",
            sorted(levels, key=lambda kv: -(kv or 0)),
            format_func=level_title,
            placeholder="All levels",
            key="many.levels",
        )
        left, right = st.columns(2, gap="xsmall")
        left.number_input(
            "Cost", 0.0, MAX_COST, None, format="%g", placeholder="As it is", key="many.cost"
        )
        menus = (
            (right, "Status", "status", {status: status.value for status in SiteStatus}),
            (left, "Observe", "observe", _YES_NO),
            (right, "Zero injection", "zero_injection", _YES_NO),
        )
        for column, label, field, titles in menus:
            column.selectbox(
                label,
                list(titles),
                index=None,
                format_func=titles.__getitem__,
                placeholder="As it is",
                key=f"many.{field}",
            )
        st.form_submit_button("Apply", on_click=_set_many, args=(work,), type="primary")


@guarded
def _set_many(work: Workspace) -> None:
    levels = st.session_state["many.levels"]
    site = Site(*(st.session_state[f"many.{field}"] for field in Site._fields))
    chosen = (bus for bus in _sites(work.grid) if not levels or bus.kv in levels)
    work.change(work.problem.with_sites({bus.id: site for bus in chosen}))


def _files(work: Workspace) -> None:
    take_file(
        "Import a sites table",
        "sites_file",
        lambda data, name: work.change(work.problem.with_sites(read_sites(data, name, work.grid))),
        hint="CSV or Excel, with a column `bus` and any of `cost`, `status`, `observe` and "
        "`zero_injection`. Buses and cells that it leaves out stay as they are.",
    )
    download_table("Sites (CSV)", "sites.csv", lambda: sites_table(work.problem))
