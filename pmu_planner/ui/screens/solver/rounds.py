"""The study's own solve: its curves, and each of its rounds on the network."""

from dataclasses import replace

import streamlit as st

from pmu_planner.model import Method
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan, Round, Status
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import live, solve_progress
from pmu_planner.ui.screens.solver.curves import show_curves
from pmu_planner.ui.screens.solver.methods import HELP, has_rounds
from pmu_planner.ui.screens.solver.story import fort_and_row, story
from pmu_planner.ui.session import keep, kept, mirrored
from pmu_planner.ui.text import plain, seconds
from pmu_planner.ui.widgets import figures
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import bound_of, verdict
from pmu_planner.wording import counted, money

_ROUND, _FORT, _CLOSE, _OBSERVED = "solver.round", "solver.fort", "solver.close", "solver.observed"
_HEAD_START = (
    "Before its first round, `fast` drops each site for which another is at least as good, and "
    "places the PMUs that are then unavoidable. That needs no constraints. After a change it "
    "keeps the earlier constraints."
)


def show(work: Workspace) -> None:
    answer_column, method_column = st.columns([3, 1])
    with answer_column:
        live(lambda: _answer(work))
    with method_column:
        _method_picker(work)
    with st.container():
        solve_progress()
    map_column, side_column = st.columns([3, 2])
    plan, at = work.plan, None
    controls = side_column.container()
    if plan and plan.history and has_rounds(plan.method):
        with controls:
            at, fort = _choose(plan)
        with map_column:
            _draw(plan, plan.history[at], fort)
    else:
        with map_column:
            _no_rounds(work)
    with side_column:
        live(lambda: _curves(work, at))


def _answer(work: Workspace) -> None:
    plan = work.plan
    if plan is None or plan.status is Status.INFEASIBLE:
        return
    values = {
        "Best plan": money(plan.cost),
        "Lower bound": bound_of(plan),
        "Proved": "Yes" if plan.status is Status.OPTIMAL else "No",
    }
    if plan.history and has_rounds(plan.method):
        values["Rounds"] = f"{len(plan.history):,}"
        values["Constraints"] = f"{plan.row_count:,}"
    figures(values | ({"Time": seconds(plan.solve_seconds)} if plan.history else {}))


def _method_picker(work: Workspace) -> None:
    @guarded
    def solve_with(method: str) -> None:
        keep(_ROUND, 1)
        work.change(work.problem, replace(work.settings, method=method))

    method = str(work.settings.method)
    names = [*map(str, Method)]
    mirrored(
        st.selectbox, "solver.method", method, solve_with, "Solve with", options=names, help=HELP
    )


def _curves(work: Workspace, at: int | None) -> None:
    if (plan := work.plan) and plan.history:
        show_curves(plan, "solver.curves", at)
        st.caption("Where the two curves meet, the plan is proved.")


def _no_rounds(work: Workspace) -> None:
    plan = work.plan
    if plan and plan.status is Status.INFEASIBLE:
        st.warning(plain(verdict(plan)), icon=":material/block:")
    elif not has_rounds(work.settings.method):
        st.info("The infection model is solved in one piece, so it has no rounds to step through.")
    elif work.solving:
        st.info("The rounds appear here when the search ends. Stop ends it now.")
    else:
        st.info("This plan came without a record of its rounds.")
        st.button("Solve again", type="primary", on_click=work.solve_again)


def _choose(plan: Plan) -> tuple[int, int | None]:
    """The places of the round and the fort to show, with their story."""
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        at = _choose_round(len(plan.history))
    one = plan.history[at]
    with st.container(horizontal=True, vertical_alignment="center"):
        fort = _choose_fort(len(one.forts))
    with st.container(key="explanation"):
        st.markdown(plain(story(plan, one, fort, _observation(plan, one))))
    if at == 0:
        start = f"The solve began with {counted(plan.initial_rows, 'constraint')}."
        st.caption(start, help=_HEAD_START if plan.method == Method.FAST else None)
    return at, fort


def _draw(plan: Plan, one: Round, fort: int | None) -> None:
    members, row = ((), ()) if fort is None else fort_and_row(plan, one, fort)
    others = set(plan.problem.grid.ids_of(one.forts.items)).difference(members)
    show_network(
        plan.problem,
        key="solver",
        observation=_observation(plan, one),
        pmus=plan.problem.grid.ids_of(one.candidate),
        overlays=[
            Buses("Other forts", others, "grey"),
            Buses("Fort found", members),
            Buses("Constraint added", row, "purple", "ring"),
        ],
        focus=row if st.session_state.get(_CLOSE) else (),
    )


def _choose_round(count: int) -> int:
    if count == 1:
        st.caption("This solve took one round.")
        return 0
    number = kept(st.slider, _ROUND, 1, "Round", min_value=1, max_value=count)
    for label, wanted in (("Back", number - 1), ("Next", number + 1)):
        st.button(label, disabled=not 1 <= wanted <= count, on_click=keep, args=(_ROUND, wanted))
    return number - 1


def _choose_fort(count: int) -> int | None:
    """The place of the fort to show, or None if the round found none."""
    number = 1
    if count > 1:
        limits = {"min_value": 1, "max_value": count, "label_visibility": "collapsed"}
        number = kept(st.number_input, _FORT, 1, "Fort", width=130, **limits)
        st.markdown(f"of {count:,} forts", width="content")
    kept(st.toggle, _CLOSE, False, "Close up", disabled=not count)
    return number - 1 if count else None


def _observation(plan: Plan, one: Round) -> Observation | None:
    """Kept for the round on show, since the map sends again whatever is new to it.

    None under a limit on channels, since a round does not record its wiring.
    """
    if plan.problem.channels is not None:
        return None
    shown, observation = st.session_state.get(_OBSERVED, (None, None))
    if shown is not one:
        observation = Observation(plan.problem, plan.problem.grid.ids_of(one.candidate))
        st.session_state[_OBSERVED] = one, observation
    return observation
