"""Under the map: the curve of buses observed, and the placement as a table."""

from itertools import accumulate

import streamlit as st

from pmu_planner.observability import Observation
from pmu_planner.plan import Plan
from pmu_planner.reports import placement_table
from pmu_planner.ui.charts import COLOURS, figure, show_chart
from pmu_planner.ui.widgets import table

_HEIGHT = 320


def show(observation: Observation, plan: Plan | None) -> None:
    curve, placement = st.columns(2, gap="large")
    with curve:
        st.subheader("Buses observed, step by step", anchor=False)
        _curve(observation)
        st.caption("Step 0 is the PMUs, step 1 their neighbours, and the rest follows by the rule.")
    if plan:
        with placement:
            st.subheader("Placement", anchor=False)
            table(placement_table(plan), height=_HEIGHT if plan.count > 8 else "auto")


def _curve(observation: Observation) -> None:
    observed = list(accumulate(len(revealed) for _, revealed in observation.steps_by_index))
    steps, buses = list(range(len(observed))), len(observation.problem.grid.buses)
    chart = figure("Step", "Buses", height=_HEIGHT)
    chart.add_scatter(
        x=steps,
        y=observed,
        name="Observed",
        line={"color": COLOURS["blue"]},
        mode="lines+markers",
        hovertemplate="%{y:,} observed after step %{x}<extra></extra>",
    )
    chart.add_scatter(
        x=[0, steps[-1]],
        y=[buses, buses],
        name="All buses",
        line={"color": COLOURS["grey"], "dash": "dot", "width": 1},
        mode="lines",
        hoverinfo="skip",
    )
    chart.layout.yaxis.rangemode = "tozero"
    chart.layout.xaxis.dtick = 1 if len(steps) < 12 else None
    show_chart(chart, key="plan.curve")
