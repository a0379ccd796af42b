"""The table of buses, with the tools that set many of its rows at once."""

from collections import Counter
from dataclasses import replace

import numpy as np
import streamlit as st

from pmu_planner.formats.tables.sites import read_sites
from pmu_planner.model import MAX_COST, Bus, MeterKind, Problem, Site, SiteStatus
from pmu_planner.model.sites import INTACT, NEEDS
from pmu_planner.reports import sites_table
from pmu_planner.reports.facts import substation_origin
from pmu_planner.ui.entries import Entries
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.screens.news import news_line
from pmu_planner.ui.screens.sites import editor, wiring
from pmu_planner.ui.widgets import choose_view, download_table, take_file
from pmu_planner.ui.workspace import Workspace
from pmu_planner.wording import amount, counted

_AREA = "Study area"
_YES_NO = {True: "Yes", False: "No"}
_NEEDS = {True: "Yes", INTACT: "Intact only", False: "No"}
_SET_AT_ONCE = ("cost", "status", "zero_injection")


def show(work: Workspace) -> None:
    with news_line(work):
        st.button("Reset all", on_click=_reset, args=(work,))
    wiring.warn(work)
    # On the left, since the table's own toolbar floats over the right end of this row.
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        rows = _rows(work.problem)
        with st.popover("Set many buses", key="many"):
            _by_voltage(work)
        with st.popover("Import", key="sites_import"), st.container(width=320):
            _import(work)
        download_table("Sites (CSV)", "sites.csv", lambda: sites_table(work.problem))
        changed = ", unless changed here" if work.problem.substations else ""
        st.caption(f"Double-click a cell to change it. {substation_origin(work.grid)}{changed}.")
    editor.show(work, rows)


def _rows(problem: Problem) -> list[int]:
    """The buses to list: at first the study area's, and any other that has an installed PMU."""
    shown = np.ones(len(problem.grid.buses), np.bool_)
    if problem.area and choose_view("sites.extent", _AREA, "Whole grid") == _AREA:
        shown = ~problem.scope.outside.mask | problem.grid.mask(problem.installed)
    return np.flatnonzero(shown).tolist()


def _reset(work: Workspace) -> None:
    """All that this table holds, and the channels of the installed PMUs that go with it."""
    old, none = work.problem, frozenset[str]()
    work.change(
        replace(
            old,
            pinned=none,
            forbidden=none,
            installed=none,
            exempt=none,
            excused=none,
            zero_injection=old.grid.zero_injection,
            costs={},
            substations={},
            substation_costs={},
            meters=tuple(meter for meter in old.meters if meter.kind is not MeterKind.CURRENT),
        )
    )


def _sites(problem: Problem) -> list[Bus]:
    closed = problem.scope.closed.ids
    return [bus for bus in problem.grid.buses if bus.id not in closed]


def _by_voltage(work: Workspace) -> None:
    levels = Counter(bus.kv for bus in _sites(work.problem))

    def level_title(kv: float | None) -> str:
        return f"{f'{amount(kv)} kV' if kv else 'No kV given'} ({counted(levels[kv], 'bus')})"

    with st.form("by_voltage", border=False, width=320):
        within = " in the study area" if work.problem.area else ""
        st.multiselect(
            f"Voltage levels{within}",
            sorted(levels, key=lambda kv: -(kv or 0)),
            format_func=level_title,
            placeholder="All levels",
            key=Entries.of("many").key("levels", [], levels),
        )
        left, right = st.columns(2, gap="xsmall")
        left.number_input(
            "Cost", 0.0, MAX_COST, None, format="%.12g", placeholder="No change", key="many.cost"
        )
        menus = (
            (right, "Status", "status", {status: status.value for status in SiteStatus}),
            (left, "Observe", "observe", _NEEDS),
            (right, "Zero injection", "zero_injection", _YES_NO),
        )
        for column, label, field, titles in menus:
            column.selectbox(
                label,
                list(titles),
                index=None,
                format_func=titles.__getitem__,
                placeholder="No change",
                key=f"many.{field}",
            )
        st.form_submit_button("Apply", on_click=_set_many, args=(work,), type="primary")


@guarded
def _set_many(work: Workspace) -> None:
    levels = Entries.of("many")["levels"]
    need = NEEDS.get(st.session_state["many.observe"], Site())
    site = need._replace(**{field: st.session_state[f"many.{field}"] for field in _SET_AT_ONCE})
    chosen = [bus.id for bus in _sites(work.problem) if not levels or bus.kv in levels]
    if site.observe and levels:
        editor.refuse_needless_observing(work.problem, chosen)
    work.change(work.problem.with_sites(dict.fromkeys(chosen, site)))


def _import(work: Workspace) -> None:
    take_file(
        "Import a sites table",
        "sites_file",
        read_sites,
        lambda sites: work.change(work.problem.with_sites(sites)),
        hint="CSV or Excel, with a column `bus` and any of `cost`, `status`, `observe`, "
        "`zero_injection`, `substation` and `substation_cost`. "
        "Buses and cells that are not in the file do not change.",
    )
