"""Chosen methods, one after the other on the open problem, and their results side by side."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.model import Method, Problem
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve_problem
from pmu_planner.table import Cell, Table
from pmu_planner.ui.charts import COLOURS, figure, show_chart
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.solver.curves import show_curves
from pmu_planner.ui.screens.solver.methods import HELP, has_rounds
from pmu_planner.ui.session import kept
from pmu_planner.ui.text import plain, seconds
from pmu_planner.ui.widgets import download_table, table
from pmu_planner.ui.workspace import Workspace
from pmu_planner.wording import amount, money

_PROVED = "Proved"
_COLUMNS = ("method", "outcome", "best_plan", "lower_bound", "seconds", "rounds", "rows")


class Trial(NamedTuple):
    method: str
    outcome: str
    plan: Plan | None = None
    refusal: str = ""

    def cells(self) -> tuple[Cell, ...]:
        plan = self.plan
        if plan is None:
            return self.method, self.outcome, None, None, None, None, None
        counts = (len(plan.history), plan.row_count) if has_rounds(self.method) else (None, None)
        time = round(plan.solve_seconds, 4)
        return self.method, self.outcome, plan.cost, plan.lower_bound, time, *counts


def show(work: Workspace) -> None:
    names = [*map(str, Method)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pick = partial(kept, st.pills, "solver.methods", names, "Methods", help=HELP)
        chosen = pick(options=names, selection_mode="multi")
        ask = partial(kept, st.number_input, "solver.limit", 30, "Seconds for each")
        limit = ask(min_value=1, step=10, width=160)
    methods = [name for name in names if name in chosen]
    if not methods:
        st.info("Choose at least one method.")
        return
    # The results stay on show while the next run is being set up.
    trials = background(
        "solver.comparison",
        (work.problem, work.settings.seed),
        partial(_compare, work.problem, methods, limit, work.settings.seed),
        button="Run the methods",
        show_partial=_show_running,
    )
    if trials:
        _show_results(trials)
    elif "solver.comparison" not in work.jobs:
        st.caption(
            "The methods run one after another, each with no earlier results. Your plan "
            "stays as it is."
        )


def _compare(
    problem: Problem, methods: list[str], limit: float, seed: int, job: Job[list[Trial]]
) -> list[Trial]:
    trials: list[Trial] = []

    def report(method: str, plan: Plan | None = None) -> None:
        done = len(trials) + (min(plan.solve_seconds / limit, 1) if plan else 0)
        text = f"Running {method}, {len(trials) + 1} of {len(methods)}"
        job.report(text, done / len(methods), [*trials, Trial(method, "Running", plan)])

    for method in methods:
        if job.stop.is_set():
            trials.append(Trial(method, "Not run"))
            continue
        report(method)
        try:
            plan = solve_problem(
                problem,
                method=method,
                time_limit=limit,
                seed=seed,
                progress=partial(report, method),
                stop=job.stop,
            )
        except InputError as error:
            trials.append(Trial(method, "Does not apply", refusal=str(error)))
        else:
            trials.append(_judged(plan, job.stop.is_set()))
    return trials


def _judged(plan: Plan, stopped: bool) -> Trial:
    method = str(plan.method)
    if plan.status is Status.INFEASIBLE:
        return Trial(method, "No plan exists", refusal=str(plan.conflict))
    if plan.status is Status.OPTIMAL:
        return Trial(method, _PROVED, plan)
    return Trial(method, "Stopped, not proved" if stopped else "Timed out, not proved", plan)


def _table(trials: list[Trial]) -> Table:
    return Table("Methods", _COLUMNS, [trial.cells() for trial in trials])


def _show_running(trials: list[Trial]) -> None:
    table(_table(trials))
    if plan := trials[-1].plan:
        show_curves(plan, "solver.running")


def _show_results(trials: list[Trial]) -> None:
    st.markdown(f"**{plain(_summary(trials))}**")
    table(_table(trials))
    for refusal in dict.fromkeys(trial.refusal for trial in trials if trial.refusal):
        st.caption(plain(refusal))
    plans = [trial.plan for trial in trials if trial.plan]
    by_rounds = [plan for plan in plans if has_rounds(plan.method)]
    time_column, rounds_column, rows_column = st.columns(3)
    with time_column:
        _bars("Seconds", plans, [plan.solve_seconds for plan in plans])
    with rounds_column:
        _bars("Rounds", by_rounds, [len(plan.history) for plan in by_rounds])
    with rows_column:
        _bars("Constraints", by_rounds, [plan.row_count for plan in by_rounds])
    download_table("Comparison (CSV)", "methods.csv", lambda: _table(trials))


def _summary(trials: list[Trial]) -> str:
    proved = [trial.plan for trial in trials if trial.plan and trial.outcome == _PROVED]
    if not proved:
        return "No method proved a plan."
    first, *others = sorted(proved, key=lambda plan: plan.solve_seconds)
    time = seconds(first.solve_seconds)
    news = f"The method {first.method} proved the optimum of {money(first.cost)} in {time}"
    if not others:
        return f"{news}."
    times = others[0].solve_seconds / first.solve_seconds
    factor = amount(round(times, 0 if times >= 10 else 1))
    return f"{news}. The next, {others[0].method}, took {factor} times as long."


def _bars(title: str, plans: list[Plan], values: list[float]) -> None:
    """A run that was cut short is hatched, and its figure is only a lower limit."""
    if len(plans) < 2:
        return
    cut_short = [plan.status is not Status.OPTIMAL for plan in plans]
    texts = map(seconds if title == "Seconds" else amount, values)
    chart = figure(title, "", height=240)
    chart.add_bar(
        x=values,
        y=[str(plan.method) for plan in plans],
        orientation="h",
        text=[f"≥ {text}" if cut else text for text, cut in zip(texts, cut_short, strict=True)],
        textposition="outside",
        hoverinfo="skip",
        marker={"color": COLOURS["blue"], "pattern": {"shape": ["/" * cut for cut in cut_short]}},
    )
    chart.update_layout(
        yaxis={"autorange": "reversed"}, xaxis={"range": [0, 1.5 * max(values) or 1]}
    )
    show_chart(chart, key=f"solver.bars.{title}")
