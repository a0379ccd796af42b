"""Budget: the most buses that a number of PMUs or a sum of money can observe."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.analysis import PartialPlan, best_coverage
from pmu_planner.model import Device
from pmu_planner.observability import equipped
from pmu_planner.plan import Plan, Status
from pmu_planner.ui.extent import area_size
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens import phases
from pmu_planner.ui.screens.findings import (
    hand_over,
    number_setting,
    show_table,
    store,
)
from pmu_planner.ui.session import examined_plan, kept, mirrored, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import choose_view, figures, heading
from pmu_planner.verdict import any_tested, is_priced
from pmu_planner.wording import money

_COVERAGE, _PHASES = "A limited budget", "The plan in phases"
_PMUS, _MONEY, _BOTH = "Number of PMUs", "Sum of money", "Both"
_LARGE_GRID = 20_000
_COLUMNS = [3, 2]
_LIST_HEIGHT = 320
_PATIENCE = {"10 s": 10, "1 minute": 60, "10 minutes": 600}


def show() -> None:
    with heading(
        "Budget", "What can fewer PMUs observe, and in which order should they be installed?"
    ):
        view = choose_view("budget.view", _COVERAGE, _PHASES)
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    if view == _PHASES:
        phases.show(examined_plan(), controls)
        return
    # A budget is worth asking about even where forbidden buses leave no complete plan.
    work = workspace()
    _show_coverage(examined_plan() if work.solving or work.plan is None else work.plan, controls)


def _show_coverage(plan: Plan, controls: DeltaGenerator) -> None:
    problem, seed = plan.problem, workspace().settings.seed
    with controls:
        max_pmus, budget = _ask_limit(plan)
        usual = "10 s" if area_size(problem) < _LARGE_GRID else "1 minute"
        patience = kept(
            st.selectbox, "budget.time", usual, "Search for", options=list(_PATIENCE), width=130
        )

    def work(job: Job) -> PartialPlan:
        return best_coverage(
            problem,
            max_pmus=max_pmus,
            budget=budget,
            time_limit=_PATIENCE[patience],
            seed=seed,
            start=None if plan.status is Status.INFEASIBLE else plan,
            progress=lambda so_far: job.report(
                fraction=job.age / _PATIENCE[patience], partial=so_far
            ),
            stop=job.stop,
        )

    inputs = (problem, max_pmus, budget, patience)
    label = "Looking for a better placement and a proof"
    if coverage := background("budget", inputs, work, label=label, show_partial=_so_far):
        _answer(coverage)
        _details(coverage)


def _ask_limit(plan: Plan) -> tuple[int | None, float | None]:
    """The limits on new PMUs and on money. At first, half of the plan, or what it must hold."""
    problem, settings = plan.problem, workspace().settings
    needed = _unavoidable(plan)
    half_count = max((plan.count - len(problem.installed)) // 2, len(needed), 1)
    half_cost = max(plan.cost / 2, problem.total_cost(needed))
    max_pmus, budget = settings.budget_pmus, settings.budget_cost
    kind = _PMUS if budget is None else _MONEY if max_pmus is None else _BOTH
    if kind == _PMUS and max_pmus is None:
        max_pmus = half_count

    def switch(chosen: str) -> None:
        store(
            budget_pmus=None if chosen == _MONEY else max_pmus or half_count,
            budget_cost=None if chosen == _PMUS else budget or half_cost,
        )

    mirrored(
        st.selectbox,
        "budget.kind",
        kind,
        switch,
        "Limit",
        options=[_PMUS, _MONEY, _BOTH],
        width=190,
    )
    if max_pmus is not None:
        number_setting("budget_pmus", max_pmus, "New PMUs", min_value=0)
    if budget is not None:
        number_setting("budget_cost", budget, "Money", min_value=0.0, step=1.0, format="%.12g")
    return max_pmus, budget


def _unavoidable(plan: Plan) -> tuple[Device, ...]:
    """New PMUs that keep the pins and meet the siting rules, as a budget must too."""
    sited = {device for _, device in equipped(plan.problem, plan.devices) if device}
    devices = plan.problem.devices([*sited, *plan.problem.pinned])
    return tuple(device for device in devices if not device.installed)


def _answer(coverage: PartialPlan) -> None:
    problem = coverage.problem
    counts = {"Buses observed": coverage.observed}
    if any_tested(coverage.failures):
        counts = {
            f"{phases.THROUGH_FAILURES} (maximised)": coverage.observed_through_failures,
            phases.WITHOUT_FAILURES: coverage.observed_without_failures,
        }
    values = {label: f"{count:,} of {coverage.required:,}" for label, count in counts.items()}
    values["Proved best"] = "Yes" if coverage.proved else "No"
    if not coverage.proved:
        values["Upper bound"] = f"{coverage.upper_bound:,}"
    if problem.prices_substations:
        values["Substations"] = f"{len(set(map(problem.substation_of, coverage.pmus))):,}"
    values["PMUs"] = f"{len(coverage.devices):,}"
    if is_priced(problem):
        values["Cost"] = money(coverage.cost)
    figures(values)
    st.caption(plain(coverage.summary))  # The figures are the answer.


def _so_far(coverage: PartialPlan) -> None:
    _answer(coverage)
    with st.columns(_COLUMNS)[0]:
        _draw(coverage, "budget-so-far")


def _details(coverage: PartialPlan) -> None:
    map_column, list_column = st.columns(_COLUMNS)
    with map_column:
        _draw(coverage, "budget")
    with list_column:
        result = coverage.table()
        cost = "PMU cost" if coverage.problem.prices_substations else "Cost"
        wiring = {"currents": "Reads"} if "currents" in result.columns else {}
        height = _LIST_HEIGHT if len(result.rows) > 8 else "auto"
        show_table(
            result, {"bus": "PMU at", "status": "Status", "cost": cost, **wiring}, height=height
        )
        hand_over(result, "budget", "Budget placement (CSV)")


def _draw(coverage: PartialPlan, key: str) -> None:
    fragile = set(coverage.unobserved).difference(coverage.observation.dark)
    show_network(
        coverage.problem,
        key=key,
        observation=coverage.observation,
        overlays=[Buses(phases.AT_RISK, fragile, "yellow")],
    )
