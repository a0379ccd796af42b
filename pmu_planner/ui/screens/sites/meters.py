"""What is measured already: a table to edit, a form for one more meter, and files."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple
from uuid import uuid4

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.meters import read_meters
from pmu_planner.model import Meter, MeterKind
from pmu_planner.reports import meters_table
from pmu_planner.ui.entries import Entries
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.screens.news import news_line
from pmu_planner.ui.screens.sites import wiring
from pmu_planner.ui.session import free_height
from pmu_planner.ui.widgets import download_table, take_file
from pmu_planner.ui.workspace import Workspace

_KINDS = [kind.value for kind in MeterKind]
_MEANINGS = (
    "With a **flow** meter, if one end of its branch is observed, so is the other. An "
    "**injection** meter makes the injection at its bus known. A **current** is a circuit that an "
    "installed PMU reads. If a PMU has no such row, it is assumed to read all circuits at its bus."
)


class _Sheet(NamedTuple):
    """Edits stay in the table until they are accepted, or the meters change in some other way."""

    meters: tuple[Meter, ...]
    key: str


def show(work: Workspace) -> None:
    with news_line(work):
        st.button("Remove all", on_click=_use, args=(work, ()), disabled=not work.problem.meters)
    wiring.warn(work)
    table, side = st.columns([7, 3], gap="medium")
    with table:
        if work.problem.meters:
            _editor(work)
        else:
            st.info("No meters yet. Add one, or import a table of them.")
        st.caption(_MEANINGS)
    with side:
        _adder(work)
        take_file(
            "Import a meters table",
            "meters_file",
            read_meters,
            lambda meters: _use(work, meters),
            hint="CSV or Excel, with the columns `kind`, `bus` and `to`. It replaces the table.",
        )
        download_table("Meters (CSV)", "meters.csv", lambda: meters_table(work.problem))


def _use(work: Workspace, meters: Iterable[Any]) -> None:
    work.change(replace(work.problem, meters=tuple(meters)))


def _editor(work: Workspace) -> None:
    import pandas as pd

    meters, sheet = work.problem.meters, st.session_state.get("meters.sheet")
    if sheet is None or sheet.meters != meters:
        sheet = st.session_state["meters.sheet"] = _Sheet(meters, f"meters.{uuid4().hex}")
    rows = [(meter.kind.value, *meter[1:]) for meter in meters]
    frame = pd.DataFrame(rows, columns=Meter._fields).astype({"to": "string", "circuit": "Int64"})
    column = st.column_config
    # Not a form, whose edits the server could not see when one more meter is added.
    with st.container():
        st.data_editor(
            frame,
            key=sheet.key,
            num_rows="dynamic",
            hide_index=True,
            height=min(free_height(330), 73 + 35 * len(frame)),
            placeholder="",
            column_config={
                "kind": column.SelectboxColumn("Kind", options=_KINDS, default=_KINDS[0]),
                "bus": column.TextColumn("Bus"),
                "to": column.TextColumn("Far bus", help="Leave it empty for an injection."),
                "circuit": column.NumberColumn(
                    "Circuit", step=1, help="For parallel circuits: which one, counted from 1."
                ),
            },
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Apply the edits", on_click=guarded(lambda: _use(work, _on_show(work))))
            st.caption("To remove a meter, tick the left edge of its row and press Delete.")


def _on_show(work: Workspace) -> Iterable[Meter]:
    """The meters as the table shows them, with any edits that are not yet applied."""
    meters, sheet = work.problem.meters, st.session_state.get("meters.sheet")
    edits = st.session_state.get(sheet.key) if sheet and sheet.meters == meters else None
    return edited(meters, edits) if edits else meters


def edited(meters: tuple[Meter, ...], edits: dict[str, Any]) -> list[Meter]:
    """The meters after the edits that Streamlit's table reports."""
    changed = {int(row): cells for row, cells in edits["edited_rows"].items()}
    rows = []
    for row, meter in enumerate(meters):
        cells = changed.get(row, {})
        # A circuit's number means nothing on another branch.
        moved = {"circuit": None} if cells.keys() & {"bus", "to"} else {}
        if row not in edits["deleted_rows"]:
            rows.append(meter._asdict() | moved | cells)
    return [_meter(row) for row in (*rows, *edits["added_rows"]) if row.get("bus") or row.get("to")]


def _meter(cells: dict[str, Any]) -> Meter:
    kind, bus, to = (str(cells.get(name) or "").strip() for name in ("kind", "bus", "to"))
    if not bus:
        raise InputError("Give the bus at which the meter is.")
    circuit = cells.get("circuit")
    return Meter(kind, bus, to or None, None if circuit is None else int(circuit))  # type: ignore[arg-type]


def _adder(work: Workspace) -> None:
    entries = Entries.of("meter")

    @guarded
    def add() -> None:
        cells = {name: entries[name] for name in ("kind", "bus", "to")}
        _use(work, [*_on_show(work), _meter(cells)])
        entries.accept(("bus", "to"))

    with st.form("meter"):
        st.selectbox("Kind of meter", _KINDS, key=entries.key("kind", _KINDS[0]))
        left, right = st.columns(2, gap="xsmall")
        left.text_input("At bus", key=entries.key("bus", ""), autocomplete="off")
        right.text_input("Far bus", key=entries.key("to", ""), autocomplete="off")
        st.form_submit_button("Add the meter", on_click=add, type="primary")
