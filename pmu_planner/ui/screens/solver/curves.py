"""The lower bound and the best plan as a solve goes."""

from pmu_planner.plan import Plan
from pmu_planner.ui.charts import COLOURS, figure, show_chart, whole_ticks
from pmu_planner.verdict import is_priced

_MOST_MARKERS = 40


def show_curves(plan: Plan, key: str, marked_round: int | None = None) -> None:
    """Two staircases over time. The plan is proved where they meet."""
    points = [(one.seconds, one.best_cost, one.lower_bound) for one in plan.history]
    times, costs, bounds = zip(
        *points, (plan.solve_seconds, plan.cost, plan.lower_bound), strict=True
    )
    priced = is_priced(plan.problem)
    chart = figure("Seconds", "Cost" if priced else "PMUs", height=240)
    chart.update_yaxes(dtick=None if priced else whole_ticks([*costs, *bounds]))
    for name, values, colour, symbol, dash in (
        ("Best plan", costs, "orange", "circle", "solid"),
        ("Lower bound", bounds, "blue", "triangle-up", "dot"),
    ):
        chart.add_scatter(
            x=times,
            y=values,
            name=name,
            mode="lines+markers" if len(times) <= _MOST_MARKERS else "lines",
            line={"shape": "hv", "color": COLOURS[colour], "dash": dash},
            marker={"symbol": symbol},
        )
    if marked_round is not None and marked_round < len(points):
        chart.add_vline(times[marked_round], line={"color": COLOURS["grey"], "width": 1})
    chart.update_layout(hovermode="x unified", xaxis={"rangemode": "tozero"})
    show_chart(chart, key=key)
