"""Under the map: the curve of buses observed, the placement, and the equipment to order."""

from itertools import accumulate

import streamlit as st

from pmu_planner.observability import Observation
from pmu_planner.plan import Plan
from pmu_planner.reports import equipment_table, placement_table
from pmu_planner.ui.charts import COLOURS, figure, show_chart
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import table
from pmu_planner.verdict import has_equipment

_HEIGHT = 320


def show(observation: Observation, plan: Plan | None) -> None:
    curve, placement = st.columns(2, gap="large")
    with curve:
        st.subheader("Buses observed, step by step", anchor=False)
        _curve(observation)
        st.caption(
            "Step 0 is the PMUs, step 1 the buses that they measure, and the rest is inferred."
        )
    if plan:
        with placement:
            st.subheader("Placement", anchor=False)
            table(placement_table(plan), height=_HEIGHT if plan.count > 8 else "auto")
        if has_equipment(plan.problem):
            _equipment(plan)


def _equipment(plan: Plan) -> None:
    order = equipment_table(plan)
    st.subheader("Equipment list", anchor=False)
    st.markdown(plain(order.note))
    table(order, height=_HEIGHT if plan.count > 8 else "auto")


def _curve(observation: Observation) -> None:
    required = observation.problem.required
    gains = (int(required[list(revealed)].sum()) for _, revealed in observation.steps_by_index)
    observed = list(accumulate(gains))
    steps, buses = list(range(len(observed))), int(required.sum())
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
        name="All buses" if required.all() else "All that need it",
        line={"color": COLOURS["grey"], "dash": "dot", "width": 1},
        mode="lines",
        hoverinfo="skip",
    )
    chart.layout.yaxis.rangemode = "tozero"
    chart.layout.xaxis.dtick = 1 if len(steps) < 12 else None
    show_chart(chart, key="plan.curve")
