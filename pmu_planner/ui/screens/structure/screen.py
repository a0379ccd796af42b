"""The choice between the screen's views."""

import streamlit as st

from pmu_planner.ui.progress import background, solve_progress
from pmu_planner.ui.screens.structure import floor, picture, tables, verify
from pmu_planner.ui.screens.structure.survey import Survey
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import choose_view, heading

_PICTURE, _FLOOR, _VERIFY, _TABLES = _VIEWS = ("Decomposition", "Why no fewer?", "Verify", "Tables")


def show() -> None:
    with st.container(gap="xsmall"):
        with heading("Structure", "Where does the grid's topology require PMUs?"):
            view = choose_view("structure.screen", *_VIEWS)
        if view in (_FLOOR, _VERIFY):
            (floor if view == _FLOOR else verify).show()
            return
        problem = workspace().problem
        survey = background("structure", problem, lambda _: Survey(problem), label="Finding parts")
        if survey:
            (picture if view == _PICTURE else tables).show(survey)
        # The map needs no plan, and gets its PMUs when the search ends.
        solve_progress()
