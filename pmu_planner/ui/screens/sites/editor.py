"""The editable table of sites."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.model import Problem, Site, SiteStatus
from pmu_planner.reports import sites_table
from pmu_planner.reports.facts import FACT_COLUMNS
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.screens.sites.wiring import warning_height
from pmu_planner.ui.session import free_height
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import inner_place
from pmu_planner.wording import buses, the_bus

_ROUND_TABLE = 262
_FIRST = ("bus", "name", "kv", "cost", "status", "observe", "excused", "zero_injection")
_SUBSTATION = ("substation", "substation_cost")
_READ_ONLY = tuple(name for name in FACT_COLUMNS if name not in _SUBSTATION)


@dataclass
class _Sheet:
    """Streamlit reports all edits against the table that it was given, and scrolls to the top when
    given another. So the table stays until the study is changed in some other way."""

    base: Problem
    rows: list[int]
    """The bus in each row."""
    frame: Any
    key: str
    shows: Problem | None


def show(work: Workspace, rows: list[int]) -> None:
    """A row for each of these buses."""
    sheet = st.session_state.get("sheet")
    is_current = sheet and sheet.shows is work.problem and sheet.rows == rows
    if sheet is None or not is_current or sheet.key not in st.session_state:
        sheet = st.session_state["sheet"] = _sheet_of(work.problem, rows)
    column = st.column_config
    st.data_editor(
        sheet.frame,
        key=sheet.key,
        on_change=_apply,
        args=(work, sheet),
        hide_index=True,
        height=min(
            free_height(_ROUND_TABLE + warning_height(work.problem)),
            38 + 35 * len(sheet.frame),
        ),
        disabled=("bus", "name", "kv", *_READ_ONLY),
        column_order=(*_FIRST, *_SUBSTATION, *_READ_ONLY),
        placeholder="",
        column_config={
            "bus": column.TextColumn("Bus"),
            "name": column.TextColumn("Name"),
            "kv": column.NumberColumn("kV", format="%.10g"),
            "cost": column.NumberColumn(
                "Cost",
                format="%.10g",
                help="The cost of a PMU at this bus. If empty, the cost under Equipment applies.",
            ),
            "status": column.SelectboxColumn(
                "Status",
                options=[status.value for status in SiteStatus],
                help="An installed PMU is there already, and costs nothing.",
            ),
            "observe": column.CheckboxColumn(
                "Observe",
                help="Untick if the bus does not need to be observed. No bus outside the study "
                "area needs to be.",
            ),
            "excused": column.CheckboxColumn(
                "Intact only",
                help="Tick if the bus must be observed only while nothing has failed.",
            ),
            "zero_injection": column.CheckboxColumn(
                "Zero injection", help="The bus has no load and no generation."
            ),
            "substation": column.TextColumn(
                "Substation",
                help="Buses with the same name here are in one substation. Delete a name to "
                "restore the original one.",
            ),
            "substation_cost": column.NumberColumn(
                "Substation cost",
                format="%.10g",
                help="Paid once for the substation. If empty, the cost under Equipment applies.",
            ),
            "area": column.TextColumn("Area"),
            "capacity_mw": column.NumberColumn("MW", format="%.10g", help="Generating capacity."),
            "dc_terminal": column.CheckboxColumn("DC", help="A DC terminal."),
        },
    )


def _sheet_of(problem: Problem, rows: list[int]) -> _Sheet:
    import pandas as pd

    sites = sites_table(problem)
    frame = pd.DataFrame([sites.rows[bus] for bus in rows], columns=sites.columns)
    frame = frame.astype(dict.fromkeys(("cost", "kv", "substation_cost"), float))
    frame["observe"] = problem.required[rows]
    frame["excused"] = problem.grid.mask(problem.excused)[rows]
    frame["substation"] = frame["substation"].map(problem.substation_title, na_action="ignore")
    empty = [name for name in ("name", *_READ_ONLY) if not frame[name].dropna().astype(bool).any()]
    return _Sheet(problem, rows, frame.drop(columns=empty), f"sheet.{uuid4().hex}", problem)


@guarded
def _apply(work: Workspace, sheet: _Sheet) -> None:
    # If the edit is refused, the table is drawn anew from the study as it was.
    sheet.shows = None
    edits = st.session_state[sheet.key]["edited_rows"]
    rows = {work.grid.ids[sheet.rows[int(row)]]: cells for row, cells in edits.items()}
    renames = any("substation" in cells for cells in rows.values())
    stations = set(sheet.base.bus_substations) if renames else ()
    keys = {sheet.base.substation_title(key): key for key in stations}
    sites = {
        bus: _site(sheet.base, {"excused": bus in sheet.base.excused} | cells, keys)
        for bus, cells in rows.items()
    }
    refuse_needless_observing(sheet.base, [bus for bus, site in sites.items() if site.observe])
    work.change(sheet.base.with_sites(sites))
    # A substation's name and cost bear on other rows too, which the table must then show.
    if not any(name in cells for cells in edits.values() for name in _SUBSTATION):
        sheet.shows = work.problem


def refuse_needless_observing(problem: Problem, ticked: Iterable[str]) -> None:
    """A tick would do nothing where the study area, or the grid itself, leaves a bus out."""
    grid = problem.grid
    needless = grid.in_order(problem.scope.unneeded.ids.intersection(ticked))
    causes = [
        f"Observe cannot be ticked for {the_bus(bus)}, which is {inner_place(grid, bus)}."
        for bus in needless
        if bus in grid.internal_buses
    ]
    if outside := [bus for bus in needless if bus not in grid.internal_buses]:
        causes.append(
            f"Observe cannot be ticked for {buses(outside)}, outside the study area. "
            "Change the areas or the lowest voltage under Rules, Study area."
        )
    if causes:
        raise InputError(*causes)


def _site(problem: Problem, cells: dict[str, Any], keys: Mapping[str, str]) -> Site:
    """A cell whose content is deleted goes back to the usual value.

    The table shows substations by their titles, and `keys` leads back from those.
    """
    usual = Site(problem.pmu_cost, SiteStatus.FREE, True, False, "", problem.substation_cost, False)
    site = Site(
        **{name: getattr(usual, name) if value is None else value for name, value in cells.items()}
    )
    return site._replace(substation=keys.get(site.substation or "", site.substation))
