"""The third view: the voltages recovered bus by bus, as the rule infers them."""

from collections.abc import Iterable, Mapping

import streamlit as st

from pmu_planner.analysis import ElectricalCheck, StateEstimate, check_electrically
from pmu_planner.plan import Plan
from pmu_planner.reports.accuracy import RECOVERY, voltages_table
from pmu_planner.table import Table
from pmu_planner.ui.charts import COLOURS, figure, show_chart, whole_ticks
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, Scale, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.electrical.target import without
from pmu_planner.ui.screens.findings import hand_over
from pmu_planner.ui.session import workspace
from pmu_planner.ui.widgets import figures
from pmu_planner.wording import counted, percent, the_bus

_SMALLEST = 1e-14
"""In per cent: a floor for the logarithmic scales, on which an error of 0 has no place."""


def show(plan: Plan, estimate: StateEstimate, left_out: str | None) -> None:
    problem, devices, settings = plan.problem, estimate.devices, workspace().settings
    error, seed = settings.measurement_error, settings.seed

    def work(_: Job[tuple[ElectricalCheck, Table]]) -> tuple[ElectricalCheck, Table]:
        check = check_electrically(problem, devices, measurement_error=error, seed=seed)
        return check, voltages_table(check, estimate)

    st.caption(RECOVERY)
    inputs = (problem, devices, error, seed)
    if not (outcome := background("recovery", inputs, work, label="Recovering the voltages")):
        return
    check, result = outcome
    _answer(check, estimate, left_out)
    map_column, chart_column = st.columns([3, 2])
    with map_column:
        show_network(
            problem,
            key="recovery",
            pmus=devices,
            scale=error_scale("Error of the recovery", {bus.bus: bus.error for bus in check.buses}),
            overlays=gaps(check.undetermined, check.unsupplied, left_out),
        )
    with chart_column:
        _draw_growth(check)
        st.caption(
            "Step 0 is a PMU's own bus and step 1 its neighbours. Each later step is inferred from "
            "earlier ones and inherits their errors."
        )
        hand_over(titled(result, left_out), "electrical", "Voltages (CSV)")


def error_scale(label: str, errors: Mapping[str, float]) -> Scale:
    percents = {bus: max(100 * error, _SMALLEST) for bus, error in errors.items()}
    return Scale(label, percents, unit="%", log=True, needed_only=True)


def gaps(
    undetermined: Iterable[str], unsupplied: Iterable[str], left_out: str | None
) -> list[Buses]:
    return [
        Buses("Not determined", undetermined, "red", "diamond"),
        Buses("No supply", unsupplied, "grey", "ring"),
        Buses("PMU left out", [left_out] if left_out else [], "red", "square"),
    ]


def titled(result: Table, left_out: str | None) -> Table:
    without = f", without the PMU at {the_bus(left_out)}" if left_out else ""
    return result._replace(title=result.title + without)


def _answer(check: ElectricalCheck, estimate: StateEstimate, left_out: str | None) -> None:
    worst = check.worst
    figures(
        {
            "Determined": f"{len(check.buses):,}",
            "Not determined": f"{len(check.undetermined):,}",
            "Longest chain": counted(check.by_step[-1].step, "step") if worst else "none",
            "Worst by substitution": percent(worst.error) if worst else "none",
            "Worst by an estimator": percent(estimate.worst.error) if estimate.worst else "none",
        }
    )
    st.markdown(without(left_out, " ".join((check.summary, *check.notes))))


def _draw_growth(check: ElectricalCheck) -> None:
    chart = figure("Step in which the bus is observed", "Voltage error (%)")
    for name, colour, errors in (
        ("Worst bus", "red", [step.worst for step in check.by_step]),
        ("Median bus", "blue", [step.median for step in check.by_step]),
    ):
        chart.add_scatter(
            name=name,
            x=[step.step for step in check.by_step],
            y=[max(100 * error, _SMALLEST) for error in errors],
            mode="lines+markers",
            line={"color": COLOURS[colour]},
            hovertemplate="Step %{x}: %{y:.3g}%",
        )
    chart.update_yaxes(type="log", exponentformat="power", minorloglabels="none")
    chart.update_xaxes(dtick=whole_ticks([step.step for step in check.by_step]))
    show_chart(chart, key="electrical.growth")
