"""Why no fewer? Fort neighbourhoods that share no bus, each shaded, with the plan's PMUs on top."""

import streamlit as st

from pmu_planner.analysis.floor import Floor, find_floor
from pmu_planner.model import tidy_cost
from pmu_planner.table import Table
from pmu_planner.ui.network import Regions, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.session import examined_plan, workspace
from pmu_planner.ui.text import plain
from pmu_planner.ui.widgets import download_table

_SECONDS = 15
"""Only a large grid takes so long, and its later rounds add little."""
_COLUMNS = ("neighbourhood", "pmus_needed", "least_cost", "sites", "fort")


def show() -> None:
    plan, seed = examined_plan(), workspace().settings.seed
    floor = background(
        "structure.floor",
        plan,
        lambda job: find_floor(plan, time_limit=_SECONDS, stop=job.stop, seed=seed),
        label="Looking for forts that do not overlap; Stop shows those found so far",
    )
    if floor is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container(key="explanation", gap=None):
            st.markdown(f"**{plain(floor.headline)}**")
            st.caption(plain(floor.explanation))
        download_table("List (CSV)", "fort-neighbourhoods.csv", lambda: _table(floor))
    # A fort at the edge of a study area may take in the whole grid beyond it.
    outside = plan.problem.scope.outside.ids
    groups = [[bus for bus in one.buses if bus not in outside] for one in floor.neighbourhoods]
    forts = [bus for one in floor.neighbourhoods for bus in one.fort if bus not in outside]
    show_network(
        plan.problem,
        key="structure",
        pmus=plan.devices,
        overlays=[Regions(groups, forts)],
        notes={
            bus: f"In fort neighbourhood {number}"
            for number, group in enumerate(groups, 1)
            for bus in group
        },
    )


def _table(floor: Floor) -> Table:
    rows = [
        (number, one.needs, tidy_cost(one.cost), one.sites, one.fort)
        for number, one in enumerate(floor.neighbourhoods, 1)
    ]
    return Table("Fort neighbourhoods", _COLUMNS, rows)
