"""The buttons beside the answer: undo, clear, typed lists and downloads."""

from dataclasses import replace

import streamlit as st

from pmu_planner.plan import Plan
from pmu_planner.ui.screens.plan import downloads, lists
from pmu_planner.ui.widgets import undo_button
from pmu_planner.ui.workspace import Workspace


def show(work: Workspace, plan: Plan | None) -> None:
    undo_button(work)
    st.button(
        "Clear",
        icon=":material/ink_eraser:",
        on_click=lambda: work.change(
            replace(work.problem, pinned=frozenset(), forbidden=frozenset())
        ),
        disabled=not (work.problem.pinned or work.problem.forbidden),
    )
    with st.popover("Type lists", key="lists"):
        lists.show(work)
    with st.popover("Download", key="downloads", type="primary"):
        downloads.show(work, plan)
    downloads.wait_for_edits()
