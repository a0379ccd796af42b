"""The part of the grid that the study is about."""

import streamlit as st

from pmu_planner.model import Grid
from pmu_planner.reports import areas_table
from pmu_planner.ui.extent import needed_count
from pmu_planner.ui.network import show_network
from pmu_planner.ui.network.memo import per_object
from pmu_planner.ui.option_form import option_form
from pmu_planner.ui.screens.news import news_line
from pmu_planner.ui.screens.rules.facts import has_voltages, unless_given
from pmu_planner.ui.workspace import Workspace
from pmu_planner.wording import counted


def show(work: Workspace) -> None:
    problem, plan = work.problem, work.plan
    news_line(work)
    side, drawing = st.columns([3, 7], gap="medium")
    with side:
        _form(work)
        needed, buses = needed_count(problem), counted(len(problem.grid.buses), "bus")
        st.markdown(f"**To be observed: {needed:,} of {buses}.**")
        if not needed:
            st.warning("No bus needs observing. Check the lowest voltage.")
        st.caption("PMUs that are installed outside the study area still count.")
    with drawing:
        devices = plan.devices if plan else ()
        show_network(problem, key="study-area", pmus=devices)


def _form(work: Workspace) -> None:
    titles = _area_titles(work.grid)
    with option_form(work, "study_area") as form:
        with unless_given("areas", bool(titles)) as missing:
            form.several(
                "area",
                "Areas",
                titles,
                placeholder="The whole grid",
                help="Only these need observing, and only these take new PMUs.",
                disabled=missing,
            )
        with unless_given("voltages", has_voltages(work.grid)) as missing:
            form.number(
                "min_kv",
                "Lowest voltage to observe (kV)",
                placeholder="All voltages",
                help="Buses below it need no observing, but may still take a PMU.",
                disabled=missing,
            )


@per_object
def _area_titles(grid: Grid) -> dict[str, str]:
    return {
        str(area): f"{area} ({counted(int(str(buses)), 'bus')})"
        for area, _, buses, *_ in areas_table(grid).rows
    }
