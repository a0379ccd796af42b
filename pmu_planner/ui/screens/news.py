"""The plan in one line, for the screens on which the question is changed."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.plan import Status
from pmu_planner.ui.changes import change_between
from pmu_planner.ui.progress import watch_solve
from pmu_planner.ui.remedies import offer_remedies
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import undo_button
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import size_of, verdict


def news_line(work: Workspace) -> DeltaGenerator:
    """The answer and Undo. Returns the line, for more buttons."""
    line = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="news")
    with line:
        with st.container():
            _answer(work)
        undo_button(work)
    with st.container():
        offer_remedies(None if work.solving else work.plan)
    return line


def _answer(work: Workspace) -> None:
    job, solving, plan = work.solve, work.solving, work.plan
    if job and solving:
        watch_solve(job)
    elif plan and plan.status is Status.INFEASIBLE:
        st.markdown(f":red[**{plain(verdict(plan))}**]")
    elif plan:
        proof = "Proved optimal." if plan.status is Status.OPTIMAL else verdict(plan, brief=True)
        change = change_between(work.previous, plan)
        changed = f" :gray[{plain(change)}.]" if change else ""
        st.markdown(f"**{plain(size_of(plan))}.** {plain(proof)}{changed}")
