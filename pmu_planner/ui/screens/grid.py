"""The Grid screen: open a file, see what was made of it, and save the study."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pmu_planner.formats.study import dump_study
from pmu_planner.reports import areas_table, fact_counts, fact_sentences
from pmu_planner.study import Study
from pmu_planner.ui import opening, samples, visitor, widgets
from pmu_planner.ui.navigation import page
from pmu_planner.ui.screens import recent
from pmu_planner.ui.session import workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import download, figures, heading, undo_button
from pmu_planner.ui.workspace import Workspace

_FORMATS = (
    "MATPOWER (.m, .mat), pandapower (JSON, Excel), PSS/E RAW and RAWX, CGMES (as one zip), "
    "UCTE, XIIDM, JIIDM, PowerFactory DGS, IEEE Common Data Format, GraphML, GML, graph6, a list "
    "of branches (CSV, text, Excel), or a study saved here. Each may be compressed."
)
_BUS_TABLE = (
    "For a list of branches: each bus's name, kV, coordinates, zero injection, substation, area, "
    "generating capacity and DC terminal."
)


def show() -> None:
    work = workspace()
    heading("Grid", "Open your own grid, a saved study or a sample, and check what was read.")
    sources, account = st.columns([2, 3], gap="large")
    with sources:
        # A container each, so that what one of them gains does not move the next and reset it.
        for source in (_upload, _by_path, _sample):
            with st.container():
                source(work)
    with account, st.container(border=True):
        _what_was_read(work)
    with account:
        recent.show(work)


def _upload(work: Workspace) -> None:
    def open_upload(table_key: str | None = None) -> None:
        file = st.session_state["upload"]
        table = st.session_state[table_key] if table_key else None
        if file:
            grid, buses, like = _file(file), _file(table) if table else None, work.study
            work.open(file.name, lambda: opening.from_file(grid, buses, like), is_own=True)

    file = st.file_uploader("Grid or saved study", key="upload", on_change=open_upload)
    st.caption(_FORMATS)
    if file:
        # A key for each upload, so that one grid's bus table is never laid over the next.
        key = f"bus_table.{file.file_id}"
        st.file_uploader("Bus table (optional)", key=key, on_change=open_upload, args=(key,))
        st.caption(_BUS_TABLE)


def _file(upload: UploadedFile) -> opening.File:
    return upload.getvalue(), upload.name


def _by_path(work: Workspace) -> None:
    if not visitor.is_local():
        st.caption("Opening by path is off, since other computers can reach this dashboard.")
        return

    def open_path() -> None:
        path, table = (st.session_state[key].strip() for key in ("path", "path.bus_table"))
        if path:
            work.open(PurePath(path).name, _reader(path, table, work.study), is_own=True)

    with st.expander("Open by path"), st.form("by_path", border=False):
        st.text_input("Path of the grid or study", key="path")
        st.text_input("Path of a bus table (optional)", key="path.bus_table", help=_BUS_TABLE)
        st.form_submit_button("Open", on_click=open_path)


def _sample(work: Workspace) -> None:
    offered = samples.samples()
    with st.container(border=True, gap="xsmall"):
        sample = offered[st.selectbox("Sample file", offered, key="sample")]
        st.caption(plain(sample.about))
        tables = [
            kind
            for kind, file in sample.tables.items()
            if st.checkbox(f"With its {kind} table, {plain(file)}", key=f"sample.{file}")
        ]
        read = partial(samples.study_of, sample, tables)
        st.button(
            "Open the sample", on_click=lambda: work.open(sample.name, partial(read, work.study))
        )


def _reader(path: str, table: str, like: Study) -> Callable[[], Study]:
    return lambda: opening.from_file(
        opening.file_at(path), opening.file_at(table) if table else None, like
    )


def _what_was_read(work: Workspace) -> None:
    grid = work.grid
    st.subheader(plain(grid.title), anchor=False)
    counts = {
        "Buses": grid.buses,
        "Branches": grid.branches,
        "Islands": grid.islands,
        "Zero-injection buses": grid.zero_injection,
    }
    sizes = {label: len(things) for label, things in counts.items()}
    sizes |= {name.capitalize(): count for name, count in fact_counts(grid).items() if count}
    figures({label: f"{size:,}" for label, size in sizes.items()})
    st.caption(plain(" ".join(fact_sentences(grid))))
    st.markdown("\n".join(f"- {plain(note)}" for note in grid.notes))
    for note in work.notes:
        st.info(plain(note), icon=":material/fact_check:")
    with st.container(horizontal=True):
        if st.button("See the plan", type="primary", icon=":material/arrow_forward:"):
            st.switch_page(page("plan"))
        download("Save the study", "study.json", lambda: dump_study(work.study))
        undo_button(work)
    if len((areas := areas_table(grid)).rows) > 1:
        widgets.table(areas)
