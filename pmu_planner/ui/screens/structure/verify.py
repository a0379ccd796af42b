"""Verify: a second proof of the plan, which trusts nothing from the solver."""

import streamlit as st

from pmu_planner.analysis import Verification, verify
from pmu_planner.plan import Plan
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.session import examined_plan, workspace
from pmu_planner.ui.text import plain, seconds
from pmu_planner.ui.widgets import download
from pmu_planner.ui.workspace import Workspace

_JOB = "verification"
_MOST_SECONDS = 600
"""Where the study has no time limit. Stop cannot end HiGHS, which would hold a core for ever."""
_BADGES = {
    True: ":green-badge[Confirmed]",
    False: ":red-badge[Refuted]",
    None: ":orange-badge[Not decided]",
}


def verification_of(work: Workspace, plan: Plan) -> Verification | None:
    """What this screen has found out about that plan, for the report."""
    found = work.jobs[_JOB].result if _JOB in work.jobs else None
    return found if found and found.is_about(plan) else None


def show() -> None:
    plan, work = examined_plan(finished=True), workspace()
    limit, seed = work.settings.time_limit or _MOST_SECONDS, work.settings.seed
    found = background(
        _JOB,
        (plan, limit),
        lambda job: verify(plan, time_limit=limit, seed=seed, stop=job.stop),
        label="Proving the plan again, independently of the solver",
    )
    if found is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container(key="explanation", gap=None):
            st.markdown(f"{_BADGES[found.confirmed]} **{plain(found.finding)}**")
            longer = " A longer time limit may decide it." * (found.confirmed is None)
            st.caption(plain(f"{found.explanation} It took {seconds(found.seconds)}.{longer}"))
        if found.cheaper:
            st.button("Use that plan", type="primary", on_click=work.adopt, args=(found.cheaper,))
        if not found.fault:
            download("LP file", "proof.lp", found.lp)
    others = [Buses("The cheaper plan", found.cheaper.pmus, shape="ring")] if found.cheaper else []
    show_network(plan.problem, key="structure", pmus=plan.devices, overlays=others)
