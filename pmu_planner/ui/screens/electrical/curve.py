"""The second view: cost against worst error over several targets. A click takes a point's plan."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import streamlit as st

from pmu_planner.analysis import AccuracyCurve, StateEstimate, accuracy_curve
from pmu_planner.analysis.accuracy import CurvePoint
from pmu_planner.plan import Plan, Status
from pmu_planner.ui.charts import COLOURS, figure, show_chart, whole_ticks
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.electrical import target
from pmu_planner.ui.screens.findings import hand_over
from pmu_planner.ui.session import free_height, kept, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import table
from pmu_planner.verdict import is_priced, size_of
from pmu_planner.wording import counted, percent

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_JOB = "accuracy_curve"
_DRAWN_UNASKED, _UNASKED_SECONDS = 200, 15
"""Up to this many buses the curve starts by itself, and then searches no longer than this."""


def show(plan: Plan, estimate: StateEstimate) -> None:
    target.headline(plan, estimate)
    chart_column, side_column = st.columns([3, 2])
    with side_column:
        typed = kept(
            st.text_input,
            "electrical.targets",
            "",
            "Targets to compare (%)",
            placeholder="Automatic, or type 2, 1, 0.5",
            autocomplete="off",
        )
    with chart_column:
        curve = _search(plan, typed or "")
        if _JOB not in workspace().jobs:
            st.caption("It solves for several targets in turn. Your plan stays as it is.")
        if curve and _drawn(curve):
            _offer(curve, plan, estimate)
    if curve:
        with side_column:
            _list(curve)


def _search(plan: Plan, typed: str) -> AccuracyCurve | None:
    # Without the study's own target, so that the curve stays when one of its plans is taken.
    problem, settings = replace(plan.problem, max_error=None), workspace().settings
    is_small, limit = len(problem.grid.buses) <= _DRAWN_UNASKED, settings.time_limit
    if is_small and not typed:
        limit = min(limit or _UNASKED_SECONDS, _UNASKED_SECONDS)

    def work(job: Job[AccuracyCurve]) -> AccuracyCurve:
        def progress(so_far: AccuracyCurve) -> None:
            job.report(f"{counted(len(so_far.points), 'plan')} so far", partial=so_far)

        words = re.split(r"[\s;]+|,\s+|,(?=\d*\.)", typed.strip(" ,;"))
        return accuracy_curve(
            problem,
            target.typed_targets(*filter(None, words)) or None,
            time_limit=limit,
            seed=settings.seed,
            progress=progress,
            stop=job.stop,
        )

    return background(
        _JOB,
        (problem, typed, settings.seed),
        work,
        label="Solving for each target",
        button=None if is_small else "Draw the curve",
        show_partial=lambda so_far: show_chart(_chart(so_far), key="electrical.curve_so_far"),
    )


def _drawn(curve: AccuracyCurve) -> list[CurvePoint]:
    """A logarithmic axis has no place for an error of 0."""
    return [point for point in curve.points if point.worst_error]


def _chart(curve: AccuracyCurve) -> Figure:
    points, priced = _drawn(curve), is_priced(curve.points[0].plan.problem)
    costs = [point.plan.cost for point in points]
    chart = figure(
        "Worst expected error (%)", "Cost" if priced else "PMUs", height=free_height(330)
    )
    chart.add_scatter(
        name="Best plan for a target",
        x=[100 * (point.worst_error or 0) for point in points],
        y=costs,
        mode="lines+markers",
        line={"color": COLOURS["blue"], "width": 1},
        marker={"size": 13, "symbol": ["circle" if _proved(p) else "circle-open" for p in points]},
        hovertext=[f"{_name(p)}: {size_of(p.plan)}, {_proof(p).lower()}" for p in points],
        hovertemplate="%{hovertext}<br>Worst error %{x:.3g}%<extra></extra>",
    )
    chart.update_xaxes(type="log", tickformat=",.3~r", fixedrange=True)
    chart.update_yaxes(fixedrange=True, dtick=None if priced else whole_ticks(costs))
    return chart


def _offer(curve: AccuracyCurve, plan: Plan, estimate: StateEstimate) -> None:
    chart, points = _chart(curve), _drawn(curve)
    if estimate.worst and estimate.worst.error:
        chart.add_scatter(
            name="Your plan",
            x=[100 * estimate.worst.error],
            y=[plan.cost],
            mode="markers",
            marker={"size": 24, "symbol": "diamond-open", "color": COLOURS["orange"]},
            hoverinfo="skip",
        )
    # A new key empties the selection, so that the same point can be taken again after Undo.
    key = f"electrical.curve.{st.session_state.setdefault('electrical.clicks', 0)}"

    @guarded
    def take() -> None:
        st.session_state["electrical.clicks"] += 1
        for clicked in st.session_state[key].selection.points[:1]:
            if clicked["curve_number"] == 0:
                target.before_change(estimate)
                workspace().adopt(points[clicked["point_index"]].plan)

    hollow = "" if all(map(_proved, points)) else " A hollow point is not proved the cheapest."
    st.caption(f"Click a point to take its plan and its target.{hollow}")
    show_chart(chart, key=key, on_click=take)


def _list(curve: AccuracyCurve) -> None:
    points = curve.points
    plans = [None if point.plan.conflict else point.plan for point in points]
    columns: dict[str, list] = {
        "Target": [percent(point.target) if point.target else "None" for point in points],
        "Worst": ["" if p.worst_error is None else percent(p.worst_error) for p in points],
        "PMUs": [plan and plan.count for plan in plans],
    }
    if is_priced(points[0].plan.problem):
        columns["Cost"] = [plan and plan.cost for plan in plans]
    table(columns | {"Optimum": list(map(_proof, points))})
    if conflict := points[-1].plan.conflict:
        st.caption(plain(conflict))
    if not curve.finished:
        st.caption("The search ended before the tighter targets.")
    hand_over(curve.table(), "accuracy-curve", "Curve (CSV)")


def _proved(point: CurvePoint) -> bool:
    return point.plan.status is Status.OPTIMAL


def _proof(point: CurvePoint) -> str:
    if point.plan.status is Status.INFEASIBLE:
        return "No plan"
    return "Proved" if _proved(point) else f"Gap {point.plan.gap:.1%}"


def _name(point: CurvePoint) -> str:
    return f"Target {percent(point.target)}" if point.target else "No target"
