"""The bound of Model 1's linear relaxation, and its fractional PMUs on the map."""

from __future__ import annotations

from typing import TYPE_CHECKING

import streamlit as st

from pmu_planner.plan import Status
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.network import Buses, show_network
from pmu_planner.ui.progress import background
from pmu_planner.ui.text import plain, seconds
from pmu_planner.ui.widgets import figures
from pmu_planner.ui.workspace import Workspace
from pmu_planner.wording import counted, money

if TYPE_CHECKING:
    from pmu_planner.solver.paper import Relaxation

_SOLVED_UNASKED = 500
"""Up to this many buses, the relaxation is quick enough to start by itself."""


def show(work: Workspace) -> None:
    problem, limit = work.problem, work.settings.time_limit

    def relax(job: Job[Relaxation]) -> Relaxation:
        from pmu_planner.solver.paper import relaxation_bound

        def report(so_far: Relaxation) -> None:
            job.report(f"Bound {so_far.bound:,.2f} with {counted(so_far.rows, 'constraint')}")

        return relaxation_bound(problem, time_limit=limit, progress=report, stop=job.stop)

    st.caption(
        "Let a bus hold a fraction of a PMU, and ask that the fractions in every constraint add "
        "up to at least one. No real plan can be cheaper than the cheapest such answer."
    )
    button = "Solve the relaxation" if len(work.grid.buses) > _SOLVED_UNASKED else None
    relaxation = background("solver.relaxation", (problem, limit), relax, button=button)
    if relaxation is None:
        return
    _answer(work, relaxation)
    shares = relaxation.shares
    show_network(
        problem,
        key="relaxation",
        pmus=[bus for bus, share in shares.items() if share == 1],
        overlays=[Buses("Part of a PMU", [bus for bus, share in shares.items() if share < 1])],
        notes={bus: f"Share of a PMU: {share:.3g}" for bus, share in shares.items()},
    )


def _answer(work: Workspace, relaxation: Relaxation) -> None:
    values = {"Bound of the relaxation": money(round(relaxation.bound, 3))}
    if (plan := work.plan) and plan.status is not Status.INFEASIBLE:
        values["Optimum" if plan.status is Status.OPTIMAL else "Best plan"] = money(plan.cost)
    values["Buses with a fraction"] = f"{sum(share < 1 for share in relaxation.shares.values()):,}"
    figures(values | {"Constraints": f"{relaxation.rows:,}", "Time": seconds(relaxation.seconds)})
    st.markdown(plain(relaxation.summary))
