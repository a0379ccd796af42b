"""The figures and the sentence above the map."""

from collections.abc import Iterator

import streamlit as st

from pmu_planner.errors import listing
from pmu_planner.model import Failure, FailureKind, Listed, Problem
from pmu_planner.observability import Observation, Tally
from pmu_planner.plan import Plan, Status
from pmu_planner.ui.changes import change_between
from pmu_planner.ui.extent import needed_count
from pmu_planner.ui.jobs import Job
from pmu_planner.ui.progress import watch_solve
from pmu_planner.ui.text import plain, seconds
from pmu_planner.ui.widgets import figures
from pmu_planner.ui.workspace import Workspace
from pmu_planner.verdict import excused_buses, is_priced, verdict
from pmu_planner.wording import amount, counted, money, percent

_FIGURES = ("Substations", "PMUs", "Cost", "Optimum", "Buses observed", "Time")
_UNKNOWN = "\N{EN DASH}"


def plan_figures(problem: Problem, plan: Plan | None, solving: bool) -> None:
    values = dict.fromkeys(_FIGURES, _UNKNOWN)
    if plan is None:
        values["Optimum"] = "Solving…" if solving else _UNKNOWN
    elif plan.status is Status.INFEASIBLE:
        values["Optimum"] = "No plan"
    else:
        values["PMUs"], values["Cost"] = f"{plan.count:,}", money(plan.cost)
        values["Optimum"] = "Proved" if plan.status is Status.OPTIMAL else "Not proved"
        # The plan has passed the check.
        values["Buses observed"] = _coverage(problem, unobserved=0)
        if problem.prices_substations:
            values["Substations"] = f"{len(plan.substations):,}"
        values["Time"] = seconds(plan.solve_seconds)
    if not is_priced(problem):
        del values["Cost"]
    # With both, the row would not fit on a laptop's screen.
    del values["Time" if problem.prices_substations else "Substations"]
    figures(values)


def trial_figures(observation: Observation) -> None:
    figures(
        {
            "Your PMUs": f"{len(observation.devices):,}",
            "Grid observable": "Yes" if observation.observable else "No",
            "Buses observed": _coverage(observation.problem, len(observation.unobserved)),
        }
    )


def _coverage(problem: Problem, unobserved: int) -> str:
    needed = needed_count(problem)
    return f"{needed - unobserved:,} of {needed:,}"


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
    changed = f"**{plain(change)}.**" if change else ""
    if plan.status is Status.INFEASIBLE:
        st.markdown(f":red[**No plan exists.**] {plain(plan.conflict or '')}")
    elif plan.status is Status.OPTIMAL:
        st.markdown(changed or verdict(plan))
    else:
        st.markdown(f":orange[{plain(verdict(plan, brief=True))}] {changed}")


def options_line(problem: Problem, plan: Plan | None) -> None:
    """A reminder of what binds the plan, since some of it is set in closed panels."""
    groups = {
        "pinned": problem.pinned,
        "forbidden": problem.forbidden,
        "installed": problem.installed,
        f"need{'s' * (len(problem.exempt) == 1)} no observing": problem.exempt,
    }
    parts = [f"{len(buses):,} {state}" for state, buses in groups.items() if buses]
    tallies = plan.failures if plan and not plan.conflict else {}
    parts += (_survival(kind, tallies.get(kind)) for kind in problem.failure_kinds)
    if problem.failure_kinds and (excused := excused_buses(problem)):
        parts.append(f"{counted(len(excused), 'excused bus')} not covered after a failure")
    if problem.max_error is not None:
        parts.append(f"expected error within {percent(problem.max_error)}")
    if problem.prefer_redundancy:
        parts.append("redundancy preferred")
    parts += _equipment_asked(problem)
    st.container(key="options").markdown(f":gray[{plain(' · '.join(parts))}]" if parts else "")


def _survival(failure: FailureKind, tally: Tally | None) -> str:
    if tally is None:
        what = "the contingency list" if failure is Listed.CONTINGENCY else f"a {failure.noun}"
        return f"must survive {what}"
    if failure is Listed.CONTINGENCY:
        return f"survives the contingency list ({counted(tally.tested, 'case')})"
    if not tally.tested:
        return f"no {failure.noun} tested ({tally.skipped:,} skipped)"
    skipped = f", {tally.skipped:,} skipped" if failure is Failure.BRANCH_OUTAGE else ""
    return f"survives a {failure.noun} ({tally.tested:,} tested{skipped})"


def _equipment_asked(problem: Problem) -> Iterator[str]:
    if areas := sorted(problem.area):
        yield f"{'area' if len(areas) == 1 else 'areas'} {listing(areas, 3)}"
    if problem.min_kv:
        yield f"from {amount(problem.min_kv)} kV"
    if problem.pmu_cost != 1:
        yield f"{money(problem.pmu_cost)} per PMU"
    if problem.substation_cost:
        yield f"{money(problem.substation_cost)} per substation"
    if problem.channels is not None:
        yield counted(problem.channels, "channel")
    if problem.pmus_per_bus > 1:
        yield f"up to {problem.pmus_per_bus} PMUs per bus"
    if problem.meters:
        yield counted(len(problem.meters), "meter")
    if rules := sum(rule is not None and rule is not False for rule in problem.siting_rules):
        yield counted(rules, "siting rule")


def trial_news(observation: Observation) -> None:
    unobserved = observation.unobserved
    wired = " :gray[The circuits that each PMU reads were chosen for you.]" * (
        observation.problem.channels is not None
    )
    if not observation.pmus:
        st.markdown("Click buses to try a placement of your own.")
    elif unobserved:
        lead = f"Your placement leaves {counted(len(unobserved), 'bus')} unobserved"
        st.markdown(f"**{lead}:** {plain(listing(unobserved, 5))}.{wired}")
    else:
        st.markdown(f":green[**Your placement observes every bus that needs it.**]{wired}")
