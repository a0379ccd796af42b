"""The zero-injection buses, on a map where a click switches one."""

from dataclasses import replace

import streamlit as st

from pmu_planner.model import Problem, Site
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import undo_button
from pmu_planner.ui.workspace import Workspace
from pmu_planner.wording import counted


def show(work: Workspace) -> None:
    problem, grid = work.problem, work.grid
    st.subheader("Zero-injection buses", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(_news(problem))
        undo_button(work)
        st.button(
            "Reset to the file's",
            disabled=problem.zero_injection == grid.zero_injection,
            on_click=lambda: work.change(replace(work.problem, zero_injection=grid.zero_injection)),
        )
    show_network(
        problem,
        key="rules",
        site_marks=False,
        overlays=[Buses("Zero injection", problem.zero_injection, "purple")],
        on_select=_toggle,
        select_hint="Click a bus to switch its zero injection on or off",
    )


def _news(problem: Problem) -> str:
    chosen, found = problem.zero_injection, problem.grid.zero_injection
    edits = (
        f" (you added {len(chosen - found):,} and removed {len(found - chosen):,})"
        if chosen != found
        else ""
    )
    if problem.area:
        edits += f", {len(chosen - problem.scope.outside.ids):,} of them in the study area"
    return f"**{counted(len(chosen), 'bus')} with no load or generation**{edits}."


@guarded
def _toggle(bus: str) -> None:
    work = workspace()
    site = Site(zero_injection=bus not in work.problem.zero_injection)
    work.change(work.problem.with_sites({bus: site}))
