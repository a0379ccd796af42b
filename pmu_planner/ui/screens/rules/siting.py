"""The siting rules: what they require, which PMU meets each, and what they add to the cost."""

import streamlit as st

from pmu_planner.analysis import SitingReport, siting_report
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import with_titles
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.option_form import option_form
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.findings import hand_over, search_seconds
from pmu_planner.ui.screens.news import news_line
from pmu_planner.ui.screens.rules.facts import has_voltages, unless_given
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import table
from pmu_planner.ui.workspace import Workspace


def show(work: Workspace) -> None:
    solving, plan = work.solving, work.plan
    news_line(work)
    side, result = st.columns([3, 7], gap="medium")
    with side:
        _form(work)
        st.caption(
            "You choose the thresholds. Meeting them does not show compliance with any standard."
        )
    with result:
        if not work.problem.siting_rules:
            st.info("Set a rule to see what it requires, and what it adds to the cost.")
        elif plan and not solving and plan.status is not Status.INFEASIBLE:
            _report(plan, work.settings.seed)


def _form(work: Workspace) -> None:
    facts = work.grid.facts
    with option_form(work, "siting") as form:
        st.markdown("**Require a PMU**")
        with unless_given("voltages", has_voltages(work.grid)) as missing:
            label = "On every bus of at least (kV)"
            form.number("require_kv", label, placeholder="Not required", disabled=missing)
        with unless_given("generating capacities", facts.capacities is not None) as missing:
            form.number(
                "require_plants",
                "At every plant of at least (MW)",
                placeholder="Not required",
                help="A PMU somewhere in each substation with this much generating capacity.",
                disabled=missing,
            )
        with unless_given("areas", bool(facts.areas)) as missing:
            hint = "Each branch between two areas has its current read at one end."
            form.tick("require_ties", "On every tie", help=hint, disabled=missing)
        with unless_given("DC terminals", facts.dc_terminals is not None) as missing:
            form.tick("require_dc", "On every DC terminal", disabled=missing)


def _report(plan: Plan, seed: int) -> None:
    seconds = search_seconds()

    def compare(job: Job[SitingReport]) -> SitingReport:
        return siting_report(plan, time_limit=seconds, seed=seed, stop=job.stop)

    report = background("siting", plan, compare, label="Solving without the siting rules")
    if report is None:
        return
    st.markdown(plain(report.summary))
    if (required := report.table()).rows:
        table(with_titles(required, plan.problem))
        hand_over(required, "siting", "Required elements (CSV)")
