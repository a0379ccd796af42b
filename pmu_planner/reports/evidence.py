"""The evidence behind a plan, in a few lines each: failures, accuracy and the proof."""

from typing import TYPE_CHECKING

from pmu_planner.errors import listing
from pmu_planner.model import Failure, Problem
from pmu_planner.observability import Blackout
from pmu_planner.plan import Plan, Status
from pmu_planner.reports.brief import Facts
from pmu_planner.reports.facts import fact_counts, fact_sentences
from pmu_planner.table import Table
from pmu_planner.verdict import (
    KINDS,
    bound_of,
    currency_of,
    excused_buses,
    excused_sentences,
    is_priced,
    survival_sentence,
    verdict,
)
from pmu_planner.wording import counted, money, percent, the_bus

if TYPE_CHECKING:
    from pmu_planner.analysis import StateEstimate, Verification

_TRIAL_SECONDS = 5
"""For each kind of failure that the plan was not asked to survive."""
_WORST_BUSES = 5


def failure_evidence(plan: Plan) -> Facts:
    """Each kind of failure, whether or not the plan was asked to survive it."""
    for kind, tally in plan.failures.items():
        yield KINDS[kind], survival_sentence(kind, tally)
    for excused in excused_sentences(excused_buses(plan.problem) if plan.failures else ()):
        yield "Excused", excused
    for kind in Failure:
        if kind not in plan.failures:
            text = f"Not asked for. {_trial(plan, kind)}"
            if kind is Failure.SUBSTATION_LOSS and plan.doubled_up:
                text += (
                    " In such a substation, a PMU loss is survived only by doubling up its PMUs."
                )
            yield KINDS[kind], text


def _trial(plan: Plan, kind: Failure) -> str:
    from pmu_planner.analysis import single_failures

    found = single_failures(plan.problem, plan.devices, [kind], time_limit=_TRIAL_SECONDS)
    if not found.tried:
        return "None was tested."
    tested = f"{found.tried:,} tested"
    if not found.complete:
        tested += f" of {found.total:,}, as time ran out"
    if not found.blackouts:
        return f"{tested}, and the plan survives each of those."
    worst = found.blackouts[0]
    return (
        f"{tested}. After {len(found.blackouts):,} of them, some buses are unobserved: at worst "
        f"{len(worst.blinded):,}, after {_failure(plan.problem, worst)}."
    )


def _failure(problem: Problem, blackout: Blackout) -> str:
    if blackout.failure is Failure.SUBSTATION_LOSS:
        return f"the loss of substation {problem.substation_title(blackout.case)}"
    ends = " to ".join(_bus(problem, bus) for bus in blackout.at)
    if blackout.failure is Failure.PMU_LOSS:
        return f"the loss of a PMU at {ends}"
    return f"the outage of a circuit from {ends}"


def _bus(problem: Problem, bus_id: str) -> str:
    name = problem.grid.bus(bus_id).name
    return the_bus(bus_id) + (f" ({name})" if name and name != bus_id else "")


def accuracy_evidence(problem: Problem, estimate: "StateEstimate | str") -> Facts:
    """`estimate` may be the reason why there is none."""
    if isinstance(estimate, str):
        yield "Expected errors", f"None are given. {estimate}"
        return
    met = f" The target of {percent(problem.max_error)} is met." if problem.max_error else ""
    yield "Expected errors", estimate.summary + met
    inside = sum(one.bus not in problem.scope.outside.ids for one in estimate.critical)
    bad_data = "Bad data in any one reading would disagree with other readings."
    if inside:
        bad_data = f"Bad data would go unnoticed in {counted(inside, 'reading')}."
    yield "Bad data", bad_data
    basis = "An expected error is the root-mean-square error of a voltage in a state estimate."
    yield "Basis", f"{basis} {estimate.assumptions}"


def worst_buses_table(problem: Problem, estimate: "StateEstimate | str") -> Table:
    worst = () if isinstance(estimate, str) else estimate.ranked[:_WORST_BUSES]
    rows = [(*problem.grid.bus(bus)[:3], float(f"{100 * error:.3g}")) for bus, error in worst]
    return Table("", ("least_accurate_buses", "name", "kv", "expected_error_percent"), rows)


def proof(plan: Plan, currency: str, verification: "Verification | None") -> Facts:
    """The details behind page one."""
    if verification:
        yield "Second proof", f"{verification.outcome.capitalize()}. {verification.explanation}"
    if plan.status is Status.INFEASIBLE:
        return
    problem, currency = plan.problem, currency_of(plan.problem, currency)
    if plan.recorded_bound is not None:  # Otherwise page one has this sentence.
        yield "Status", verdict(plan, currency)
    bound = f"{money(plan.cost, currency)}, against a lower bound of {bound_of(plan, currency)}"
    yield "Cost" if is_priced(problem) else "PMUs", bound
    needed = counted(int(problem.required.sum()), "needed bus")
    check = f"A checker that is independent of the search found the {needed} observed."
    if problem.channels is not None or problem.installed_circuits:
        check += " It used only the wired circuits."
    if count := len(problem.required_elements):
        check += f" It found a PMU for the {counted(count, 'element')} under the siting rules."
    yield "Check", check
    redundancy = f"{plan.redundancy:,} direct measurements of a bus"
    if problem.prefer_redundancy:
        proved = "proved" if plan.redundancy_proved else "not proved"
        redundancy += f", {proved} the most at this cost"
    yield "Redundancy (SORI)", redundancy
    yield "Method", plan.method


def grid_facts(problem: Problem) -> Facts:
    grid = problem.grid
    sizes = {"bus": grid.buses, "circuit": grid.branches, "island": grid.islands}
    yield "Size", listing(counted(len(items), noun) for noun, items in sizes.items())
    counts = fact_counts(grid)
    total = "before the planner's changes" if problem.substations else "in all"
    yield "Substations", " ".join([f"{counts['substations']:,} {total}.", *fact_sentences(grid)])
    if grid.notes:
        yield "As read", " ".join(grid.notes)
