"""What surrounds every screen: the navigation, the sidebar, and the guard against errors."""

from pathlib import Path

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.ui import opening, sidebar, tab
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
        attached = tab.attach(_new_workspace)
    notices = st.container(key="notices")
    if not attached:
        notices.caption("Starting PMU Planner…")
        return
    work = tab.workspace()
    with notices:
        _follow_link(work)
        _show_notices(work)
    with st.sidebar, errors_shown():
        sidebar.show(work)
    with errors_shown():
        screen.run()


def _new_workspace() -> Workspace:
    linked = st.query_params.get("grid")
    with st.spinner("Opening the grid…", show_time=True):
        try:
            study = opening.from_catalogue(linked) if linked else opening.first_study()
        except InputError:
            # The link stays in the address, for `_follow_link` to refuse in the usual way.
            return Workspace(opening.first_study())
    st.query_params.pop("grid", None)
    return Workspace(study)


def _follow_link(work: Workspace) -> None:
    """Open the case that `?grid=` names. It leaves the address, or a refresh would do so again."""
    if name := st.query_params.pop("grid", None):
        like = work.study
        work.open(name, lambda: opening.from_catalogue(name, like))


def _show_notices(work: Workspace) -> None:
    if (job := work.opening) and not ends_soon(job):
        watch(job, "opening", f"Opening {job.inputs}", stop=work.cancel_opening)
    ends_soon(work.solve)
    if work.refusal:
        with st.container(horizontal=True, vertical_alignment="center"):
            show_error(work.refusal)
            st.button("Dismiss", type="tertiary", on_click=setattr, args=(work, "refusal", ()))
