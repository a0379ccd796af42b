"""Electrical check: the voltages recovered from the plan's measurements, against a power flow."""

import streamlit as st

from pmu_planner.analysis import ElectricalCheck, NoPowerFlowError, check_electrically
from pmu_planner.plan import Plan
from pmu_planner.table import Table
from pmu_planner.ui.charts import COLOURS, figure, show_chart
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, Scale, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.findings import hand_over, store
from pmu_planner.ui.session import map_height, mirrored, settled_plan, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import bus_picker, figures, heading
from pmu_planner.wording import counted, percent

_SMALLEST = 1e-14
"""In per cent: a floor for the logarithmic scales, on which an error of 0 has no place."""


def show() -> None:
    heading("Electrical check", "Do the voltages really follow from what the PMUs measure?")
    plan, settings = settled_plan(), workspace().settings
    controls, answer = st.columns([2, 3], gap="medium")
    with controls, st.container(horizontal=True):
        _ask_error(settings.measurement_error)
        left_out = bus_picker("Leave out the PMU at", "electrical.without", plan.pmus)
    pmus = tuple(pmu for pmu in plan.pmus if pmu != left_out)
    error, seed = settings.measurement_error, settings.seed

    def work(_: Job[tuple[ElectricalCheck, Table] | str]) -> tuple[ElectricalCheck, Table] | str:
        try:
            check = check_electrically(plan.problem, pmus, measurement_error=error, seed=seed)
        except NoPowerFlowError as explanation:
            return str(explanation)
        return check, check.table()

    inputs = (plan.problem, pmus, error, seed)
    outcome = background("electrical", inputs, work, label="Running the power flow")
    if isinstance(outcome, str):
        st.info(plain(outcome), icon=":material/info:")
    elif outcome:
        with answer:
            _answer(outcome[0])
        _details(plan, pmus, left_out, *outcome)


def _ask_error(share: float) -> None:
    mirrored(
        st.number_input,
        "setting.measurement_error",
        round(100 * share, 10),
        lambda per_cent: store(measurement_error=per_cent / 100),
        "Measurement error (%)",
        min_value=0.0,
        max_value=100.0,
        step=0.5,
        format="%g",
        help="Each measured phasor is off by this much, in a random direction. 0 means exact.",
    )


def _answer(check: ElectricalCheck) -> None:
    worst = check.worst
    figures(
        {
            "Determined": f"{len(check.buses):,}",
            "Not determined": f"{len(check.undetermined):,}",
            "Largest error": percent(worst.error) if worst else "none",
            "Longest chain": counted(check.by_step[-1].step, "step") if worst else "none",
        }
    )


def _details(
    plan: Plan, pmus: tuple[str, ...], left_out: str | None, check: ElectricalCheck, result: Table
) -> None:
    st.markdown(plain(" ".join((check.summary, *check.notes))))
    map_column, chart_column = st.columns([3, 2])
    with map_column:
        errors = {bus.bus: max(100 * bus.error, _SMALLEST) for bus in check.buses}
        show_network(
            plan.problem,
            key="electrical",
            pmus=pmus,
            scale=Scale("Voltage error", errors, unit="%", log=True),
            overlays=[
                Buses("Not determined", check.undetermined, "red", "diamond"),
                Buses("No supply", check.unsupplied, "grey", "ring"),
                Buses("PMU left out", [left_out] if left_out else [], "red", "square"),
            ],
            height=map_height(270),
        )
    with chart_column:
        _draw_growth(check)
        st.caption(
            "Step 0 is a PMU's own bus and step 1 its neighbours. Each later step is inferred from "
            "earlier ones and inherits their errors: long chains are the price of a small plan."
        )
        if left_out:
            result = result._replace(title=f"{result.title}, without the PMU at bus {left_out}")
        hand_over(result, "electrical", "Voltages (CSV)")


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
    if len(check.by_step) < 10:
        chart.update_xaxes(dtick=1)
    show_chart(chart, key="electrical.growth")
