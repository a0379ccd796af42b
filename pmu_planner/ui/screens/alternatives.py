"""The part of the Reasons screen that offers other plans of the same cost."""

from collections import Counter

import streamlit as st

from pmu_planner.analysis import Alternatives, alternative_plans
from pmu_planner.plan import Plan
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.screens.findings import (
    hand_over,
    number_setting,
    problem_switch,
    search_seconds,
    show_table,
)
from pmu_planner.ui.session import examined_plan, workspace
from pmu_planner.ui.text import plain
from pmu_planner.wording import counted

_HEADINGS = {"plan": "Plan", "count": "PMUs", "redundancy": "SORI", "moved": "New sites"}


def show() -> None:
    problem_switch(
        "Among the cheapest plans, prefer the one that measures buses most often",
        workspace().problem.prefer_redundancy,
        "prefer_redundancy",
        bool,
        "The system observability redundancy index (SORI) counts, for each bus, the PMUs on it "
        "or wired to it, and adds up the counts.",
    )
    plan = examined_plan()
    st.markdown(_redundancy_text(plan))
    map_column, list_column = st.columns([3, 2])
    with list_column:
        found = _search(plan)
        shown = _choose(found) if found else plan
    with map_column:
        current, other = (Counter(device.bus for device in one.devices) for one in (plan, shown))
        show_network(
            plan.problem,
            key="alternatives",
            observation=shown.observation,
            overlays=[
                Buses("New site", other - current, "pink", "ring"),
                Buses("Site given up", current - other, "orange", "square"),
            ],
        )


def _redundancy_text(plan: Plan) -> str:
    text = f"The plan has {counted(plan.count, 'PMU')} and a SORI of **{plan.redundancy:,}**"
    if plan.redundancy_proved:
        return f"{text}, proved the highest at this cost."
    return f"{text}, not proved the highest." if plan.problem.prefer_redundancy else f"{text}."


def _search(plan: Plan) -> Alternatives | None:
    count = workspace().settings.alternatives
    number_setting("alternatives", count, "Plans to find", min_value=1)
    seconds, seed = search_seconds(), workspace().settings.seed

    def work(job: Job) -> Alternatives:
        def progress(so_far: Alternatives) -> None:
            job.report(f"{len(so_far.plans)} of {count}", len(so_far.plans) / count)

        return alternative_plans(
            plan, count, time_limit=seconds, seed=seed, progress=progress, stop=job.stop
        )

    return background("alternatives", (plan, count), work, label="Looking for other plans")


def _choose(found: Alternatives) -> Plan:
    st.markdown(plain(found.summary))
    if not found.plans:
        return found.plan
    result = found.table()
    row = show_table(result, _HEADINGS, key=f"alternatives.{id(found)}", select=True)
    number = 1 if row is None else row
    shown = (found.plan, *found.plans)[number]
    name = f"alternative {number}" if number else "the current plan"
    st.caption(f"The map shows {name}. Tick a row to see another.")
    with st.container(horizontal=True):
        if number:
            st.button(f"Use {name}", type="primary", on_click=workspace().adopt, args=(shown,))
        hand_over(result, "alternatives", "Plans (CSV)")
    return shown
