"""The pieces that all screens share."""

import mimetypes
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.formats import to_csv
from pmu_planner.model import Grid
from pmu_planner.model.bus_names import shared_name
from pmu_planner.table import Table
from pmu_planner.ui.guard import guarded, show_error
from pmu_planner.ui.session import kept, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.workspace import Workspace

_LONGEST_MENU = 3000
_ROWS_SENT_AT_ONCE = 5000


def heading(title: str, question: str) -> DeltaGenerator:
    """A screen's name and the question that it answers. Returns their row, for a few controls."""
    row = st.container(horizontal=True, vertical_alignment="center")
    with row.container(horizontal=True, key="heading"):
        st.title(title, anchor=False, width="content")
        st.caption(question)
    return row


def choose_view(key: str, *views: str, first: str | None = None) -> str:
    """Tabs of which only the open one is computed."""
    look = {"required": True, "label_visibility": "collapsed"}
    return kept(st.segmented_control, key, first or views[0], "Show", options=views, **look)


def caution(key: str, text: str) -> DeltaGenerator:
    """A warning in one small line. Returns the line, for the buttons that answer it."""
    line = st.container(horizontal=True, wrap=False, key=f"caution_{key}")
    line.markdown(f":orange[{plain(text)}]")
    return line


def figures(values: Mapping[str, object]) -> None:
    """The answer, as a row of labelled figures."""
    with st.container(horizontal=True, gap="medium"):
        for label, value in values.items():
            st.metric(plain(label), plain(value), width="content")


def table(
    columns: Mapping[str, Sequence[Any]] | Table,
    *,
    key: str | None = None,
    select: bool = False,
    height: int | Literal["auto"] = "auto",
    column_config: Mapping[str, Any] | None = None,
) -> int | None:
    """Show a table, whose cells are never markup. With `select`, return the chosen row."""
    import pandas as pd

    frame = pd.DataFrame(_by_column(columns) if isinstance(columns, Table) else columns)
    costs = (name for name in frame.columns if name.lower().endswith("cost"))
    money = dict.fromkeys(costs, st.column_config.NumberColumn(format="%,.12g"))
    layout: dict[str, Any] = {
        "key": key,
        "height": height,
        "hide_index": True,
        "column_config": {**money, **(column_config or {})},
        "placeholder": "",
    }
    if not select:
        st.dataframe(frame, lazy=len(frame) > _ROWS_SENT_AT_ONCE, **layout)
        return None
    event = st.dataframe(frame, on_select="rerun", selection_mode="single-row", **layout)
    return next((row for row in event.selection.rows if row < len(frame)), None)


def _by_column(source: Table) -> dict[str, list[Any]]:
    """The table's columns under readable headers, but for those that are empty throughout."""

    def cell(value: object) -> object:
        return ", ".join(value) if isinstance(value, tuple) else value

    return {
        _header(name): [cell(row[at]) for row in source.rows]
        for at, name in enumerate(source.columns)
        if not source.rows or any(row[at] not in (None, "") for row in source.rows)
    }


def _header(column: str) -> str:
    words = re.sub(r"\bpmu", "PMU", column.replace("_", " "))
    words = re.sub(r"\bdc\b", "DC", re.sub(r" mw$", " (MW)", words))
    return "kV" if words == "kv" else words[:1].upper() + words[1:]


def download(
    label: str, file_suffix: str, build: Callable[[], bytes | str], *, key: str | None = None
) -> None:
    """A download that is built only when asked for. `build` must not call Streamlit."""
    stem = re.sub(r"[\W_]+", "-", workspace().grid.title).strip("-").lower()[:60] or "grid"
    is_csv = file_suffix.endswith(".csv")  # Windows registers .csv as an Excel type.
    st.download_button(
        label,
        build,
        file_name=f"{stem}-{file_suffix}",
        mime="text/csv" if is_csv else mimetypes.guess_type(file_suffix)[0],
        key=key or f"download.{file_suffix}",
        on_click="ignore",
        icon=":material/download:",
    )


def download_table(label: str, file_suffix: str, build: Callable[[], Table]) -> None:
    download(label, file_suffix, lambda: to_csv(build()))


def take_file(
    label: str,
    key: str,
    read: Callable[[bytes, str, Grid], Any],
    use: Callable[[Any], object],
    hint: str,
) -> None:
    """An uploader that hands the table in its file to `use`, and is then empty again.

    The table's notes stand below it until the study changes.
    """
    turn = st.session_state.setdefault(f"{key}.turn", 0)

    @guarded
    def take() -> None:
        st.session_state[f"{key}.turn"] += 1
        if file := st.session_state[f"{key}.{turn}"]:
            table = read(file.getvalue(), file.name, workspace().grid)
            use(table)
            st.session_state[f"{key}.notes"] = workspace().problem, table.notes

    st.file_uploader(label, key=f"{key}.{turn}", on_change=take, help=hint)
    problem, notes = st.session_state.get(f"{key}.notes", (None, ()))
    if notes and problem is workspace().problem:
        st.info("\n\n".join(map(plain, notes)))


def bus_picker(label: str, key: str, ids: Sequence[str]) -> str | None:
    """Choose one of these buses: from a menu, or by typing where a menu would be too long."""
    if len(ids) <= _LONGEST_MENU:
        return kept(st.selectbox, key, None, label, options=ids, placeholder="Choose a bus")
    grid = workspace().grid
    typed = (kept(st.text_input, key, "", label, placeholder="Type a bus") or "").strip()
    if typed in grid and grid.bus(typed).id in ids:
        return grid.bus(typed).id
    if typed:
        shared = grid.matches(typed)
        cause = f"'{typed}' is not one of the buses that can be chosen here."
        show_error([shared_name(typed, shared) if len(shared) > 1 else cause])
    return None


def undo_button(work: Workspace) -> None:
    st.button("Undo", icon=":material/undo:", on_click=work.undo, disabled=not work.can_undo)
