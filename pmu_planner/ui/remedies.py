"""Where no plan exists: the changes that would give one, each a click away."""

from typing import TYPE_CHECKING

import streamlit as st

from pmu_planner.model import Problem
from pmu_planner.plan import Plan
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.progress import background, forget
from pmu_planner.ui.tab import workspace
from pmu_planner.ui.text import plain

if TYPE_CHECKING:
    from pmu_planner.analysis import Remedies

_SECONDS = 30


def offer_remedies(plan: Plan | None) -> None:
    """For any other answer than "no plan", it only ends the search for remedies."""
    if plan is None or plan.conflict is None:
        forget("remedies")
        return

    def work(job: Job["Remedies"]) -> "Remedies":
        from pmu_planner.analysis import remedies

        def progress(so_far: "Remedies") -> None:
            job.report("Looking for more remedies", partial=so_far)

        return remedies(plan, time_limit=_SECONDS, progress=progress, stop=job.stop)

    with st.container(gap="xsmall", key="remedies"):
        result = background(
            "remedies", plan.problem, work, label="Looking for remedies", show_partial=_buttons
        )
        if result is not None:
            workspace().findings["remedies"] = result.table()
            _buttons(result)
            st.caption(result.summary + " Undo reverses it." * bool(result.found))


def _buttons(result: "Remedies") -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for number, remedy in enumerate(result.found):
            st.button(
                plain(remedy.text),
                key=f"remedy.{number}.{remedy.text}",
                icon=":material/build:",
                on_click=_take,
                args=(remedy.problem,),
            )


def _take(problem: Problem) -> None:
    forget("remedies")
    workspace().change(problem)
