"""What each rule would need, and the zero-injection buses that they rest on."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pmu_planner.analysis import RuleComparison, compare_rules
from pmu_planner.model import Rule
from pmu_planner.plan import Plan, Status
from pmu_planner.ui.extent import area_size
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.rules import zero_injection
from pmu_planner.ui.sidebar import RULE_TITLES
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import download_table
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import is_priced
from pmu_planner.wording import counted, money

_COMPARED_UNASKED = 3000
"""Up to this many buses, the five solves are quick enough to start by themselves."""


def show(work: Workspace) -> None:
    with st.container():
        _comparison(work)
    zero_injection.show(work)


def _comparison(work: Workspace) -> None:
    # Choosing another rule leaves the comparison as it is.
    problem, settings = replace(work.problem, rule=Rule.POWER_DOMINATION), work.settings

    def compare(job: Job[RuleComparison]) -> RuleComparison:
        def report(so_far: RuleComparison) -> None:
            done = len(so_far.plans)
            job.report(f"Solved {done} of {len(Rule)} rules", done / len(Rule), so_far)

        return compare_rules(
            problem,
            time_limit=settings.time_limit,
            seed=settings.seed,
            progress=report,
            stop=job.stop,
        )

    comparison = background(
        "rules",
        (problem, settings.seed, settings.time_limit),
        compare,
        label="Solving under each rule",
        button="Compare the rules" if area_size(problem) > _COMPARED_UNASKED else None,
        show_partial=partial(_cards, work, choosable=False),
    )
    job = work.jobs.get("rules")
    if not (job and job.running and job.partial):
        _cards(work, comparison or RuleComparison({}))
    if comparison:
        work.findings["rules"] = comparison.table()
        download_table("Comparison (CSV)", "rules.csv", comparison.table)


def _cards(work: Workspace, comparison: RuleComparison, choosable: bool = True) -> None:
    for rule, column in zip(Rule, st.columns(len(Rule), gap="xsmall"), strict=True):
        plan, in_use = comparison.plans.get(rule), rule is work.problem.rule
        if in_use and plan is None:
            plan = work.plan
        with column.container(border=True, height="stretch", gap="xsmall"):
            placed = plan is not None and plan.status is not Status.INFEASIBLE
            size = counted(plan.count, "PMU") if plan and placed else "\N{EN DASH}"
            st.metric(RULE_TITLES[rule], size)
            st.markdown(_proof(plan))
            st.container(height="stretch").caption(rule.assumption)
            if choosable:
                st.button(
                    "In use" if in_use else "Use this rule",
                    key=f"use.{rule}",
                    icon=":material/check:" if in_use else None,
                    disabled=in_use,
                    on_click=_use,
                    args=(work, rule, plan),
                    width="stretch",
                )


def _proof(plan: Plan | None) -> str:
    if plan is None:
        return ":gray-badge[Not solved]"
    if plan.status is Status.INFEASIBLE:
        return ":red-badge[No plan]"
    cost = f" :gray-badge[Cost {plain(money(plan.cost))}]" if is_priced(plan.problem) else ""
    if plan.status is Status.OPTIMAL:
        return f":green-badge[Proved]{cost}"
    return f":orange-badge[Not proved] :gray-badge[Bound {plain(money(plan.lower_bound))}]{cost}"


@guarded
def _use(work: Workspace, rule: Rule, plan: Plan | None) -> None:
    problem = replace(work.problem, rule=rule)
    if plan and plan.problem == problem:
        work.adopt(plan)
    else:
        work.change(problem)
