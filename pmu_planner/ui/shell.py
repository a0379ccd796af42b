"""What surrounds every screen: the navigation, the sidebar, and the guard against errors."""

from pathlib import Path

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.layout import bus_positions
from pmu_planner.plan import Study
from pmu_planner.ui import libraries, opening, sidebar, tab
from pmu_planner.ui.guard import errors_shown, show_error
from pmu_planner.ui.navigation import sections
from pmu_planner.ui.progress import ends_soon, watch
from pmu_planner.ui.workspace import Workspace

_STATIC = Path(__file__).parent / "static"


def show() -> None:
    st.set_page_config(
        page_icon=str(_STATIC / "icon.svg"), layout="wide", initial_sidebar_state=290
    )
    screen = st.navigation(sections(), position="top")
    st.set_page_config(page_title=f"{screen.title} · PMU Planner")
    st.logo(str(_STATIC / "logo.svg"), icon_image=str(_STATIC / "icon.svg"), size="large")
    st.html(_STATIC / "shell.css")
    # The containers are always there, so that a notice does not move the map and mount it anew.
    with st.container(key="unseen"):
        this_tab = tab.identify()
    with st.container():
        if this_tab is None:
            st.caption("Starting PMU Planner…")
            return
        libraries.study_loaded.wait()
        work = tab.attach(this_tab, _new_workspace)
        _follow_link(work)
        is_opening = _show_opening(work)
        ends_soon(work.solve)
        _show_refusal(work)
    with st.sidebar, errors_shown():
        sidebar.show(work)
    # The old grid's answer must not stand beside the new grid's name. The Grid screen stays,
    # since it holds the upload.
    if not is_opening or screen.url_path == "grid":
        with errors_shown():
            screen.run()


def _new_workspace() -> Workspace:
    with st.spinner("Opening the grid…", show_time=True):
        study = _linked_study() or opening.first_study()
        bus_positions(study.problem.grid)
    return Workspace(study)


def _linked_study() -> Study | None:
    try:
        study = opening.from_catalogue(st.query_params.get("grid", ""))
    except InputError:
        return None  # A bad link stays in the address, for `_follow_link` to refuse.
    del st.query_params["grid"]
    return study


def _follow_link(work: Workspace) -> None:
    """Open the case that `?grid=` names. It leaves the address, or a refresh would do so again."""
    if name := st.query_params.pop("grid", None):
        like = work.study
        work.open(name, lambda: opening.from_catalogue(name, like))


def _show_opening(work: Workspace) -> bool:
    job = work.opening
    if job is None or ends_soon(job):
        return False
    watch(job, "opening", f"Opening {job.inputs}", stop=work.cancel_opening)
    return True


def _show_refusal(work: Workspace) -> None:
    if work.refusal:
        with st.container(horizontal=True, vertical_alignment="center"):
            show_error(work.refusal)
            st.button("Dismiss", type="tertiary", on_click=setattr, args=(work, "refusal", ()))
