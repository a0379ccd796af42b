"""The figures and the sentence above the map."""

import streamlit as st

from pmu_planner.errors import listing
from pmu_planner.model import Problem
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan, Status
from pmu_planner.ui.changes import change_between
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.progress import watch_solve
from pmu_planner.ui.text import plain, seconds
from pmu_planner.ui.widgets import figures
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import is_priced, verdict
from pmu_planner.wording import amount, counted

_UNKNOWN = "\N{EN DASH}"


def plan_figures(problem: Problem, plan: Plan | None, solving: bool) -> None:
    values = dict.fromkeys(("PMUs", "Cost", "Optimum", "Buses observed", "Time"), _UNKNOWN)
    if plan is None:
        values["Optimum"] = "Solving…" if solving else _UNKNOWN
    elif plan.status is Status.INFEASIBLE:
        values["Optimum"] = "No plan"
    else:
        values["PMUs"], values["Cost"] = f"{plan.count:,}", amount(plan.cost)
        values["Optimum"] = "Proved" if plan.status is Status.OPTIMAL else "Not proved"
        # The plan has passed the check, so only optional buses can be unobserved.
        observed = plan.observation if problem.optional else problem.grid.buses
        values["Buses observed"] = _coverage(len(observed), problem)
        values["Time"] = seconds(plan.solve_seconds)
    if not is_priced(problem):
        del values["Cost"]
    figures(values)


def trial_figures(observation: Observation) -> None:
    figures(
        {
            "Your PMUs": f"{len(observation.pmus):,}",
            "Grid observable": "Yes" if observation.observable else "No",
            "Buses observed": _coverage(len(observation), observation.problem),
        }
    )


def _coverage(observed: int, problem: Problem) -> str:
    return f"{observed:,} of {len(problem.grid.buses):,}"


def search_news(work: Workspace, job: Job[None], drawn: Plan | None) -> None:
    """Progress and Stop. A better plan, or a proof, has the screen drawn again."""

    def outdated() -> bool:
        best = work.plan
        if best is None or drawn is None:
            return best is not drawn
        return (best.cost, best.status) != (drawn.cost, drawn.status)

    watch_solve(job, outdated)


def plan_news(work: Workspace, plan: Plan | None) -> None:
    if plan is None:
        st.button("Solve", type="primary", on_click=work.solve_again)
        return
    change = change_between(work.previous, plan)
    changed = f"**{plain(change)}.** " if change else ""
    if plan.status is Status.INFEASIBLE:
        st.markdown(f":red[**{plain(verdict(plan))}**]")
    elif plan.status is Status.OPTIMAL:
        st.markdown(f"{changed or verdict(plan)} {_asked(plan.problem)}")
    else:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.container().markdown(f":orange[{plain(verdict(plan))}] {changed}")
            st.button("Search on", on_click=work.solve_again)


def _asked(problem: Problem) -> str:
    """A reminder of what binds the plan, since some of it is set in closed panels."""
    groups = {
        "pinned": problem.pinned,
        "forbidden": problem.forbidden,
        "installed": problem.installed,
        "need no observing": problem.exempt,
    }
    parts = [f"{len(buses):,} {state}" for state, buses in groups.items() if buses]
    parts += [f"survives any {failure.noun}" for failure in sorted(problem.survive)]
    if problem.prefer_redundancy:
        parts.append("redundancy preferred")
    return f":gray[{' · '.join(parts)}]" if parts else ""


def trial_news(observation: Observation) -> None:
    unobserved = observation.unobserved
    if not observation.pmus:
        st.markdown("Click buses to try a placement of your own.")
    elif unobserved:
        fort = f"{counted(len(unobserved), 'bus')}: {listing(unobserved, 5)}"
        st.markdown(f"**Observation stalls** at a fort, leaving out {plain(fort)}.")
    else:
        st.markdown(":green[**Your placement observes every bus that needs it.**]")
