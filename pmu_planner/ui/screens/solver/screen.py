"""The choice between the screen's three views."""

import streamlit as st

from pmu_planner.ui.screens.solver import comparison, relaxation, rounds
from pmu_planner.ui.session import kept, workspace
from pmu_planner.ui.widgets import heading

_VIEWS = {
    "Rounds": rounds.show,
    "Compare methods": comparison.show,
    "Linear relaxation": relaxation.show,
}


def show() -> None:
    heading("Solver", "How is a plan proved, and how do the methods compare?")
    view = kept(
        st.segmented_control,
        "solver.view",
        "Rounds",
        "View",
        options=[*_VIEWS],
        required=True,
        label_visibility="collapsed",
    )
    _VIEWS[view](workspace())
