"""The part of the Budget screen that orders a plan's PMUs over phases."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pmu_planner.analysis import Rollout, rollout
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan
from pmu_planner.ui.charts import COLOURS, figure, show_chart, whole_ticks
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.findings import hand_over, number_setting, show_table
from pmu_planner.ui.session import kept, workspace
from pmu_planner.ui.text import plain
from pmu_planner.verdict import any_tested, is_priced

WITHOUT_FAILURES, THROUGH_FAILURES = "With nothing failed", "Through failures"
AT_RISK = "Unobserved after a failure"
_MOST_PHASES = 50


def show(plan: Plan, controls: DeltaGenerator) -> None:
    count = workspace().settings.phases
    with controls:
        number_setting("phases", count, "Phases", min_value=1, max_value=max(count, _MOST_PHASES))

    def work(job: Job) -> Rollout:
        return rollout(plan, count, stop=job.stop)

    result = background("phases", (plan, count), work, label="Ordering the PMUs")
    if result is None:
        return
    with st.container(gap="xsmall"):
        st.markdown(plain(result.headline))
        st.caption(plain(result.caveats))
    if not result.phases:
        return
    map_column, list_column = st.columns([6, 5])
    with list_column:
        _draw_curve(result)
        counts = {"observed": "Observed"}
        if any_tested(plan.failures):
            counts = {"observed": WITHOUT_FAILURES, "observed_through_failures": THROUGH_FAILURES}
        cost = {"cost": "Cost"} if is_priced(plan.problem) else {}
        headings = {"phase": "Phase", "new_pmus": "PMUs", **cost, **counts, "pmus": "At buses"}
        show_table(result.phase_table(), headings)
        with st.container(horizontal=True):
            hand_over(result.table(), "installation-order", "Order (CSV)")
            hand_over(result.phase_table(), "phases", "Phases (CSV)")
    with controls:
        numbers = [phase.number for phase in result.phases]
        shown = kept(st.selectbox, "phases.shown", 1, "Map after phase", options=numbers, width=150)
    with map_column:
        _draw_phase(result, shown)


def _draw_curve(result: Rollout) -> None:
    chart = figure("New PMUs installed", "Buses observed", height=240)
    chart.add_scatter(
        x=[point.pmus for point in result.curve],
        y=[point.observed for point in result.curve],
        name=WITHOUT_FAILURES,
        mode="lines",
        line={"color": COLOURS["blue"]},
        hovertemplate="%{x:,} PMUs observe %{y:,} buses<extra></extra>",
    )
    ends = [len(result.order_up_to(phase.number)) for phase in result.phases]
    chart.add_scatter(
        x=ends,
        y=[phase.observed for phase in result.phases],
        text=[str(phase.number) for phase in result.phases],
        mode="markers+text",
        textposition="bottom right",
        showlegend=False,
        cliponaxis=False,
        marker={"color": COLOURS["orange"], "size": 10},
        hovertemplate="After phase %{text}: %{y:,} buses<extra></extra>",
    )
    if tested := any_tested(result.plan.failures):
        chart.add_scatter(
            x=ends,
            y=[phase.secure for phase in result.phases],
            name=THROUGH_FAILURES,
            mode="markers",
            cliponaxis=False,
            marker={"color": COLOURS["green"], "size": 9, "symbol": "diamond"},
            hovertemplate="%{x:,} PMUs observe %{y:,} buses through failures<extra></extra>",
        )
    chart.update_layout(showlegend=tested, yaxis_rangemode="tozero")
    chart.update_xaxes(dtick=whole_ticks([0, *ends]))
    show_chart(chart, key="phases.curve")


def _draw_phase(result: Rollout, number: int) -> None:
    problem = result.plan.problem
    show_network(
        problem,
        key="phases",
        observation=Observation(problem, result.devices_up_to(number)),
        overlays=[
            Buses(AT_RISK, result.at_risk.get(number, ()), "yellow"),
            Buses(f"Installed in phase {number}", result.phases[number - 1].pmus, "orange", "ring"),
        ],
    )
