"""One round of a solve, in words. Knows no Streamlit."""

from pmu_planner.errors import listing
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan, Round
from pmu_planner.wording import counted, the_bus


def story(plan: Plan, one: Round, fort: int | None, observation: Observation | None) -> str:
    """What happened in a round, in the order in which it happened."""
    start = _candidate_text(plan, one, observation)
    if fort is None:
        proved = one.lower_bound >= one.best_cost
        end = (
            "The lower bound equals the cost of the best plan, so that plan is optimal."
            if proved
            else "No constraint is added."
        )
        return f"{start} {end}"
    members, row = fort_and_row(plan, one, fort)
    # A row for a failure may ask for two PMUs, or be a fort only while circuits are out.
    when = ", in the whole grid or after a failure," if plan.problem.failure_kinds else ""
    ask = "more measurements from" if plan.problem.failure_kinds else "a PMU at one of"
    if not members:
        return (
            f"{start} It misses a requirement, so a new constraint asks for {ask} {listing(row)}."
        )
    if plan.problem.channels is not None:
        ask = "a PMU in it, or a channel wired to it, among"
    missed = f"the fort {listing(members, 6)}"
    if plan.problem.max_error is not None and len(members) == 1:
        # A round records the bus of a row for accuracy as it does a fort of one bus.
        missed = f"{the_bus(members[0])} or the accuracy target there"
    return f"{start} It misses{when} {missed}, so a new constraint asks for {ask} {listing(row)}."


def fort_and_row(plan: Plan, one: Round, fort: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    grid = plan.problem.grid
    return grid.ids_of(one.forts[fort]), grid.ids_of(one.rows[fort])


def _candidate_text(plan: Plan, one: Round, observation: Observation | None) -> str:
    if observation is None:
        buses = counted(len(set(one.candidate.tolist())), "bus")
        return f"The candidate has PMUs at {buses}; a round does not record their wiring."
    dark = len(observation.unobserved)
    everything = "every bus that needs it" if plan.problem.optional else "the whole grid"
    outcome = f"leaves {counted(dark, 'bus')} unobserved" if dark else f"observes {everything}"
    return f"The candidate has {counted(len(one.candidate), 'PMU')} and {outcome}."
