"""The workspace of a tab that the server does not know: a new tab, or one from before a restart."""

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.layout import bus_positions
from pmu_planner.study import Study
from pmu_planner.ui import opening, visitor
from pmu_planner.ui.jobs import explain
from pmu_planner.ui.saving import Autosave, Saved
from pmu_planner.ui.steps import Identity
from pmu_planner.ui.tab import Tab
from pmu_planner.ui.workspace import Workspace

_FORGOTTEN = (
    "This tab starts anew: the dashboard was restarted or has dropped the tab's study, "
    "and it saves no studies. A study that you downloaded opens on the Grid screen."
)


def new_workspace(tab: Tab, original: Workspace | None) -> Workspace:
    """`original` is the workspace of the tab that this one was duplicated from."""
    folder = visitor.study_folder()
    work, default = original.copy() if original else None, None
    refusal: tuple[str, ...] = (_FORGOTTEN,) if tab.is_back and not (folder or work) else ()
    if folder and not work:
        own = folder.last_of(tab.secret)
        # A browser that restores its tabs after a crash presents them as duplicates.
        if saved := own or (folder.last_of(tab.copy_of) if tab.copy_of else None):
            try:
                work = _restored(saved, Identity(saved.name, saved.is_own) if own else None)
            except Exception as error:
                refusal = ("This tab's study could not be restored.", *explain(error))
    if not work:
        with st.spinner("Opening the grid…", show_time=True):
            linked = _linked_study()
            study = linked or opening.first_study()
            bus_positions(study.problem.grid)
        work = Workspace(study)
        default = None if linked else work.identity
    if folder:
        work.autosave = Autosave(folder, tab.secret, default)
        work.save()
    work.refusal = refusal
    return work


def _restored(saved: Saved, identity: Identity | None) -> Workspace:
    with st.spinner("Restoring your study, and checking its plan…", show_time=True):
        study = saved.read()
        bus_positions(study.problem.grid)
    return Workspace(study, identity)


def _linked_study() -> Study | None:
    try:
        study = opening.from_catalogue(st.query_params.get("grid", ""))
    except InputError:
        return None  # A bad link stays in the address, for the shell to refuse.
    del st.query_params["grid"]
    return study
