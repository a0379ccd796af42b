"""The study's question, on every screen: the grid, the rule, and the options behind them."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pmu_planner.errors import InputError
from pmu_planner.formats import catalogue
from pmu_planner.formats.contingencies import read_contingencies
from pmu_planner.model import Failure, Rule, kinds
from pmu_planner.ui import opening
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.navigation import page
from pmu_planner.ui.option_form import option_form, typed_number
from pmu_planner.ui.session import mirrored
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import take_file
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import excused_buses
from pmu_planner.wording import buses, counted

RULE_TITLES = {
    Rule.POWER_DOMINATION: "Power domination",
    Rule.ZERO_INJECTION_FORCING: "Zero-injection forcing",
    Rule.ZERO_INJECTION: "Zero injection",
    Rule.ZERO_INJECTION_JOINT: "Zero injection, joint",
    Rule.DIRECT: "Direct measurement",
}
_BEST_KNOWN = ("IEEE", "PEGASE")
"""These families head the menu of grids."""
_METHOD_TITLES = {
    "fast": "fast (default)",
    "min-weight": "min-weight (Model 2)",
    "min-cardinality": "min-cardinality (Model 3)",
    "infection": "infection (Model 4)",
    "infection-junctions": "infection-junctions",
}
_FAILURE_TITLES = {
    Failure.PMU_LOSS: "Survive the loss of any PMU",
    Failure.BRANCH_OUTAGE: "Survive any branch outage",
    Failure.SUBSTATION_LOSS: "Survive the loss of any substation",
}
_SUBSTATION_LOSS = (
    "All PMUs of one substation stop together, for example when its clock, data link or battery "
    "fails. Every bus outside that substation must stay observed."
)


def show(work: Workspace) -> None:
    _grid_picker(work)
    _rule_picker(work)
    with st.expander("Equipment", key="equipment_group"):
        _equipment(work)
    with st.expander("Resilience", key="resilience"):
        _resilience(work)
    with st.expander("Solver settings", key="solver_settings"):
        _solver_settings(work)


def _grid_picker(work: Workspace) -> None:
    cases = sorted(catalogue(), key=lambda case: not case.title.startswith(_BEST_KNOWN))
    names = {case.title: case.name for case in cases}

    def open_case(title: str) -> None:
        if title in names:
            work.open(title, partial(opening.from_catalogue, names[title], work.study))

    grid, job = work.grid, work.opening
    shown = str(job.inputs) if job and job.running else grid.title
    titles = list(names) if shown in names else [shown, *names]
    with st.container(gap="xsmall"):
        mirrored(st.selectbox, "grid", shown, open_case, "Grid", options=titles)
        size = f"{counted(len(grid.buses), 'bus')}, {counted(len(grid.branches), 'branch')}"
        st.caption(size if shown == grid.title else "Opening…")
        st.page_link(page("grid"), label="Open a file or a study", icon=":material/folder_open:")


def _rule_picker(work: Workspace) -> None:
    rule = work.problem.rule
    with st.container(gap="xsmall", key="rule"):
        ask = partial(_ask, work, "rule")
        mirrored(
            st.selectbox, "rule", rule, ask, "Rule", options=list(Rule), format_func=RULE_TITLES.get
        )
        st.caption(rule.assumption)
        st.page_link(page("rules"), label="Compare the rules", icon=":material/balance:")


def _equipment(work: Workspace) -> None:
    with option_form(work, "equipment", border=False) as form:
        form.number(
            "pmu_cost",
            "PMU cost",
            1,
            help="Used at every bus that has no cost on the Sites screen.",
        )
        form.number(
            "substation_cost",
            "Substation cost",
            0,
            help="Paid once for each substation that gets a new PMU and has no installed PMU.",
        )
        form.number(
            "channels",
            "Current channels",
            placeholder="No limit",
            help="A new PMU reads the voltage of its bus, and the currents of this many circuits.",
        )
        form.number(
            "pmus_per_bus", "PMUs per bus", 1, help="The largest number of PMUs at one bus."
        )


def _resilience(work: Workspace) -> None:
    def set_survive(failure: Failure, wanted: bool) -> None:
        others = work.problem.survive - {failure}
        _ask(work, "survive", others | {failure} if wanted else others)

    for failure, title in _FAILURE_TITLES.items():
        wanted = failure in work.problem.survive
        hint = _SUBSTATION_LOSS if failure is Failure.SUBSTATION_LOSS else None
        apply = partial(set_survive, failure)
        mirrored(st.checkbox, f"survive.{failure}", wanted, apply, title, help=hint)
    _contingencies(work)
    mirrored(
        st.checkbox,
        "prefer_redundancy",
        work.problem.prefer_redundancy,
        partial(_ask, work, "prefer_redundancy"),
        "Prefer redundancy",
        help="Among the cheapest plans, choose the one that measures buses most often (SORI).",
    )


def _contingencies(work: Workspace) -> None:
    take_file(
        "Contingency list",
        "contingencies",
        read_contingencies,
        lambda cases: work.change(replace(work.problem, contingencies=cases)),
        hint="Named cases to survive: a PSS/E .con file, or a table with the columns name, kind, "
        "bus, to and circuit. It replaces the present list.",
    )
    if cases := work.problem.contingencies:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.markdown(counted(len(cases), "case"))
            st.button("Remove list", on_click=_ask, args=(work, "contingencies", ()))
    if excused := excused_buses(work.problem):
        st.caption(
            f"Excused from the failures (Intact only, under Sites): {plain(buses(excused))}."
        )


def _solver_settings(work: Workspace) -> None:
    settings = work.settings
    mirrored(
        st.selectbox,
        "method",
        str(settings.method),
        partial(_solve_with, work, "method"),
        "Method",
        options=list(_METHOD_TITLES),
        format_func=_METHOD_TITLES.get,
        help="The other methods are the models of Smith and Hicks. They find the same optimum, "
        "but more slowly.",
    )
    mirrored(
        st.text_input,  # A number box with a default could not be emptied.
        "time_limit",
        "" if settings.time_limit is None else f"{settings.time_limit:g}",
        partial(_set_time_limit, work),
        "Time limit in seconds",
        autocomplete="off",
        placeholder="None",
        help="When the time is up, you get the best plan so far and its lower bound.",
    )
    mirrored(
        st.text_input,
        "gap",
        f"{100 * settings.gap:g}" if settings.gap else "",
        partial(_set_gap, work),
        "Close enough, in %",
        autocomplete="off",
        placeholder="0: prove the optimum",
        help="The search ends when it has proved that no plan is cheaper by more than this.",
    )
    mirrored(
        st.number_input,
        "seed",
        settings.seed,
        partial(_solve_with, work, "seed"),
        "Seed",
        step=1,
        help="The same options with the same seed give the same plan.",
    )


@guarded
def _ask(work: Workspace, field: str, value: Any) -> None:
    work.change(replace(work.problem, **{field: value}))


@guarded
def _solve_with(work: Workspace, field: str, value: Any) -> None:
    work.change(work.problem, replace(work.settings, **{field: value}))


@guarded
def _set_time_limit(work: Workspace, typed: str) -> None:
    limit = typed_number(typed)
    if isinstance(limit, str):
        raise InputError(f"The time limit is '{typed}': give seconds, or leave it empty.")
    _go_on_with(work, time_limit=limit)


@guarded
def _set_gap(work: Workspace, typed: str) -> None:
    percentage = typed_number(typed.replace("%", ""), 0)
    _go_on_with(work, gap=kinds.Share("PERCENT").parse(str(percentage), "The gap", work.grid))


def _go_on_with(work: Workspace, **limits: Any) -> None:
    """A finished plan stands, whatever the limits. A search goes on under the new ones."""
    work.settings = replace(work.settings, **limits)
    if work.solving:
        work.solve_again()
