"""Lays out the Plan screen."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.model import Device, Problem, Site, SiteStatus
from pmu_planner.model.installed import overrated
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan, Status
from pmu_planner.ui.changes import change_between
from pmu_planner.ui.extent import area_size
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.network import Layer, Structure, show_network
from pmu_planner.ui.progress import live
from pmu_planner.ui.remedies import offer_remedies
from pmu_planner.ui.screens.findings import close_up, conflict_overlays, offer_substation_loss
from pmu_planner.ui.screens.own_placement import own_devices
from pmu_planner.ui.screens.plan import answer, details, tools, variants
from pmu_planner.ui.screens.sites import wiring
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import choose_view
from pmu_planner.ui.workspace import Workspace

_WHOLE_PLAN, _PINS_ALONE, _VARIANTS = _VIEWS = ("Whole plan", "Pinned only", "Variants")
_LINE = 19
"""Pixels: a line of small print, as in `shell.css`."""
_COLOURED_WHILE_SOLVING = 15_000
"""Buses. On a larger grid, colouring each interim plan would take time from the solver."""


def show() -> None:
    work = workspace()
    # Read once, and in this order: the solver's thread may finish while the screen is drawn.
    job = work.solve if work.solving else None
    plan, problem = work.plan, work.problem

    with st.container(gap="xsmall"):
        top = st.container(horizontal=True, vertical_alignment="center", key="answer")
        with st.container(gap=None, key="news"):
            middle = st.container(
                horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False, key="lead"
            )
            small_print = st.container(gap=None)
        advice, drawing = st.container(), st.container()
    figures, news, go_on = top.container(), middle.container(), middle.container(width="content")
    with top.container(horizontal=True, width="content", gap="xsmall"):
        tools.show(work, plan)
    with middle:
        view = choose_view("plan.view", *_VIEWS)

    if view != _VARIANTS:
        with small_print:
            _small_print(work, problem, plan if view == _WHOLE_PLAN else None, job is not None)
    if view == _PINS_ALONE:
        _show_trial(problem, figures, news, drawing)
        return
    with figures:
        answer.plan_figures(problem, plan, job is not None)
    # In the Variants view the comparison is the news, unless there is no finished plan.
    is_compared = view == _VARIANTS and not job and plan is not None and not plan.conflict
    with news:
        if job:
            answer.search_news(work, job, plan)
        elif not is_compared:
            answer.plan_news(work, plan)
    if plan and plan.status is Status.FEASIBLE and not job:
        go_on.button("Continue the search", on_click=work.solve_again)
    if view == _VARIANTS:
        with drawing:
            variants.show(work, problem, plan, news if is_compared else advice)
        return
    with advice:
        offer_remedies(None if job else plan)
    with drawing:
        _map(problem, **(_search_layers(plan or work.previous) if job else _layers(work, plan)))
    if plan and plan.devices and not job and plan.status is not Status.INFEASIBLE:
        details.show(plan)


def _small_print(work: Workspace, problem: Problem, plan: Plan | None, solving: bool) -> None:
    """The options and the warnings. A warning that may come has its line, so the map stays put."""
    answer.options_line(problem, plan)
    if overrated(problem):
        wiring.warn(work)
    elif problem.channels is not None:
        st.space(_LINE)
    if plan and not solving:
        offer_substation_loss(plan)
    elif solving and work.previous and work.previous.doubled_up:
        st.space(_LINE)


def _show_trial(
    problem: Problem, figures: DeltaGenerator, news: DeltaGenerator, drawing: DeltaGenerator
) -> None:
    with news:
        devices = own_devices()
    if devices is None:
        with drawing:
            _map(problem)
        return
    trial = _observed_by(problem, devices)
    with figures:
        answer.trial_figures(trial)
    with news:
        answer.trial_news(trial)
    with drawing:
        _map(problem, observation=trial, animate=True)
    live(lambda: None)  # The downloads need the plan that the solver is still looking for.


def _observed_by(problem: Problem, devices: tuple[Device, ...]) -> Observation:
    """The same object while the problem stands, so that the map need not encode it again."""
    last = st.session_state.get("plan.trial")
    if last is None or last.problem is not problem or last.devices != devices:
        last = st.session_state["plan.trial"] = Observation(problem, devices)
    return last


def _search_layers(best: Plan | None) -> dict[str, Any]:
    """The best plan so far, or the last one, while the solver runs."""
    if best is None or best.status is Status.INFEASIBLE:
        return {}
    if area_size(best.problem) > _COLOURED_WHILE_SOLVING:
        return {"pmus": best.devices}
    return {"observation": best.observation, "animate": True}


def _layers(work: Workspace, plan: Plan | None) -> dict[str, Any]:
    if plan is None:
        return {}
    if conflict := plan.conflict:
        return {"overlays": conflict_overlays(conflict), "focus": close_up(conflict.unobservable)}
    layers: dict[str, Any] = {"observation": plan.observation, "animate": True}
    if (change := change_between(work.previous, plan)) and not change.is_large:
        layers.update(added=change.added, removed=change.removed)
    return layers


def _map(problem: Problem, **layers: Any) -> None:
    menu = [Layer("Structure", lambda: [Structure()])]
    show_network(problem, key="plan", on_status=_set_status, layers=menu, **layers)


@guarded
def _set_status(bus: str, status: SiteStatus) -> None:
    work = workspace()
    work.change(work.problem.with_sites({bus: Site(status=status)}))
