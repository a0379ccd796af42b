"""Lays out the Plan screen."""

import streamlit as st

from pmu_planner.observability import Observation
from pmu_planner.plan import Plan, Status
from pmu_planner.problem import Problem, Site, SiteStatus
from pmu_planner.ui.changes import change_between
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.screens.plan import answer, details, tools
from pmu_planner.ui.session import kept, map_height, workspace
from pmu_planner.ui.workspace import Workspace

_WHOLE_PLAN, _PINS_ALONE = _VIEWS = ("Whole plan", "Pinned only")
_ABOVE_MAP = 205
"""Pixels, for the menu and the two rows over the map."""


def show() -> None:
    work = workspace()
    # Read once, and in this order: the solver's thread may finish while the screen is drawn.
    job = work.solve if work.solving else None
    plan, problem = work.plan, work.problem

    with st.container(gap="xsmall"):
        top = st.container(horizontal=True, vertical_alignment="center", key="answer")
        middle = st.container(horizontal=True, vertical_alignment="center", wrap=False, key="news")
        drawing = st.container()
    figures, news = top.container(), middle.container()
    with top.container(horizontal=True, width="content", gap="xsmall"):
        tools.show(work, plan)
    with middle:
        pins_alone = _view() == _PINS_ALONE

    observation: Observation | None = None
    if pins_alone:
        observation = _observed_by_pins(problem)
        with figures:
            answer.trial_figures(observation)
    else:
        if plan and not job and plan.status is not Status.INFEASIBLE:
            observation = plan.observation
        with figures:
            answer.plan_figures(problem, plan, solving=job is not None)
    with news:
        if job:
            answer.search_news(work, job, plan)
        elif pins_alone and observation is not None:
            answer.trial_news(observation)
        else:
            answer.plan_news(work, plan)
    with drawing:
        _map(work, None if pins_alone else plan, observation, pins_alone)
    if observation is not None:
        details.show(observation, None if pins_alone else plan)


def _view() -> str:
    return kept(
        st.segmented_control,
        "plan.view",
        _WHOLE_PLAN,
        "Show",
        options=_VIEWS,
        required=True,
        label_visibility="collapsed",
    )


def _observed_by_pins(problem: Problem) -> Observation:
    """The same object while the problem stands, so that the map need not encode it again."""
    last = st.session_state.get("plan.trial")
    if last is None or last.problem is not problem:
        last = st.session_state["plan.trial"] = Observation(problem, problem.fixed)
    return last


def _map(
    work: Workspace, plan: Plan | None, observation: Observation | None, pins_alone: bool
) -> None:
    change = change_between(work.previous, plan) if observation is not None else None
    # While a solve has no plan yet, the last one stays on the map.
    drawn = None if pins_alone else plan or work.previous
    overlays = []
    if plan and plan.conflict:
        overlays = [
            Buses("Cannot be observed", plan.conflict.unobservable, "red"),
            Buses("Lift one of these bans", plan.conflict.bans, "orange", "ring"),
        ]
    show_network(
        work.problem,
        key="plan",
        observation=observation,
        pmus=drawn.pmus if drawn and observation is None else (),
        animate=observation is not None,
        added=change.added if change else (),
        removed=change.removed if change else (),
        overlays=overlays,
        on_status=_set_status,
        height=map_height(_ABOVE_MAP),
    )


@guarded
def _set_status(bus: str, status: SiteStatus) -> None:
    work = workspace()
    work.change(work.problem.with_sites({bus: Site(status=status)}))
