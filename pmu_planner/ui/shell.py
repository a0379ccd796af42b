"""What surrounds every screen: the navigation, the sidebar, and the guard against errors."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.ui import libraries, opening, sidebar, tab, visitor
from pmu_planner.ui.arrival import new_workspace
from pmu_planner.ui.guard import errors_shown, show_error
from pmu_planner.ui.navigation import sections
from pmu_planner.ui.progress import PATIENCE, ends_soon, watch
from pmu_planner.ui.text import plain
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
        tab.watch_connection(saves=visitor.study_folder() is not None)
    with st.container():
        if this_tab is None:
            st.caption("Starting PMU Planner…")
            return
        libraries.study_loaded.wait()
        work = tab.attach(this_tab, new_workspace)
        _follow_link(work)
        is_opening = _show_opening(work)
        ends_soon(work.solve)
        _show_refusal(work)
        unsaved = st.container()
    is_said = _show_unsaved(work, unsaved)
    with st.sidebar, errors_shown():
        sidebar.show(work)
    # The old grid's answer must not stand beside the new grid's name. The Grid screen stays,
    # since it holds the upload.
    if not is_opening or screen.url_path == "grid":
        with errors_shown(), tab.in_study_currency():
            screen.run()
    # The page is drawn by now, so it can wait a moment to hear of a save that fails.
    if work.autosave and not (is_said or work.solving):
        work.autosave.wait(PATIENCE)
        _show_unsaved(work, unsaved)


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


def _show_unsaved(work: Workspace, place: DeltaGenerator) -> bool:
    """Say if the study could not be saved. Returns whether that is so."""
    if not (work.autosave and work.autosave.causes):
        return False
    # The change that began this run is being saved just now, perhaps with more luck.
    work.autosave.wait(PATIENCE)
    if causes := work.autosave.causes:
        with place.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.container().warning(
                f"Your study is not being saved on this computer. {plain(' '.join(causes))} "
                "You can go on working, but download the study to keep it.",
                icon=":material/save:",
            )
            st.button("Try again", type="tertiary", on_click=work.save)
    return bool(causes)
