"""The choice between the screen's three views."""

import streamlit as st

from pmu_planner.ui.progress import background, solve_progress
from pmu_planner.ui.screens.structure import floor, picture, tables
from pmu_planner.ui.screens.structure.survey import Survey
from pmu_planner.ui.session import kept, workspace
from pmu_planner.ui.widgets import heading

_PICTURE, _FLOOR, _TABLES = _VIEWS = ("Decomposition", "Why no fewer?", "Tables")


def show() -> None:
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            heading("Structure", "What does the grid's shape force?")
            switch = {"options": _VIEWS, "required": True, "label_visibility": "collapsed"}
            view = kept(st.segmented_control, "structure.screen", _PICTURE, "View", **switch)
        if view == _FLOOR:
            floor.show()
            return
        problem = workspace().problem
        survey = background("structure", problem, lambda _: Survey(problem), label="Finding parts")
        if survey:
            (picture if view == _PICTURE else tables).show(survey)
        # The map needs no plan, and gets its PMUs when the search ends.
        solve_progress()
