"""`pmu-planner solve`."""

from argparse import Namespace
from collections.abc import Iterable, Mapping
from math import isinf
from operator import attrgetter
from typing import Any

from pmu_planner.cli import console
from pmu_planner.cli.work import Answer, Work
from pmu_planner.model import Device, Failure, FailureKind, Problem
from pmu_planner.observability import Tally
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import equipment_table, placement_table, with_titles
from pmu_planner.verdict import (
    currency_of,
    doubling_sentence,
    excused_buses,
    has_equipment,
    meters_sentence,
    scope_sentence,
    size_of,
    survival_sentences,
    target_sentence,
    verdict,
)
from pmu_planner.wording import priced_in

REMEDY_SECONDS = 30.0
"""For finding remedies, where no time limit is given."""


def solve(options: Namespace) -> Answer:
    work = Work(options)
    if options.lp_bound:
        from pmu_planner.solver.paper.scope import check_forts_apply

        check_forts_apply("The linear relaxation", work.problem)
    plan = work.plan
    if plan.status is Status.INFEASIBLE:
        return no_plan(work)
    keys = plan_keys(plan)
    lines = plan_lines(plan, f"Solved and checked in {plan.solve_seconds:.3f} s.", work.currency)
    if siting := work.siting:
        elements = siting.table()
        keys["siting"] = {
            "summary": siting.summary,
            "added_cost": siting.added_cost,
            "table": elements.records(),
        }
        shown = with_titles(elements, work.problem)
        with priced_in(currency_of(plan.problem, work.currency)):
            lines += ["", siting.summary, *console.table_lines(shown, "--siting-csv")]
    if options.lp_bound:
        from pmu_planner.solver.paper import relaxation_bound

        relaxation = work.long_call(relaxation_bound, work.problem, describe=attrgetter("summary"))
        keys |= {"lp_bound": relaxation.bound, "lp_bound_complete": relaxation.complete}
        lines.append(relaxation.summary)
    return work.answer(keys, lines, placement_table(plan))


def no_plan(work: Work) -> Answer:
    from pmu_planner.analysis import remedies

    result = work.long_call(
        remedies, work.plan, time_limit=work.settings.time_limit or REMEDY_SECONDS
    )
    keys = plan_keys(work.plan) | {"remedies_complete": result.complete}
    keys["remedies"] = [
        {"text": one.text, "flags": one.flags, "options": one.options} for one in result.found
    ]
    table, lines = result.table(), [verdict(work.plan), "", result.summary]
    lines += (f"  {text}: {flags}" if flags else f"  {text}" for text, flags in table.rows)
    if work.options.survive and any("survive" in one.options for one in result.found):
        lines.append(
            "Replace your --survive with the one above. Add the other flags to your command."
        )
    return work.answer(keys, lines, None, positive=False, further=[table])


def plan_keys(plan: Plan) -> dict[str, Any]:
    problem, exists = plan.problem, plan.status is not Status.INFEASIBLE
    keys = {
        "status": plan.status,
        "pmus": plan.pmus,
        "count": plan.count,
        "devices": device_keys(problem, plan.devices),
        "cost": plan.cost if exists else None,
        "lower_bound": plan.lower_bound if exists else None,
        "gap": plan.gap if exists else None,
        "recorded_bound": plan.recorded_bound,
        "recorded_gap": plan.recorded_gap,
        "solve_seconds": plan.solve_seconds,
        "summary": verdict(plan),
        "rule": problem.rule,
        "survive": sorted(problem.survive),
        "failures": tally_keys(plan.failures),
        "installed": problem.grid.in_order(problem.installed),
        "redundancy": plan.redundancy,
        "method": plan.method,
        "rounds": len(plan.history),
        "rows": plan.row_count,
    }
    keys |= coverage_keys(problem)
    if plan.doubled_up:
        keys["doubled_up"] = plan.doubled_up
    if problem.prefer_redundancy:
        keys["redundancy_proved"] = plan.redundancy_proved
    if problem.max_error is not None:
        keys |= {"max_error": problem.max_error, "worst_expected_error": plan.worst_expected_error}
    if plan.conflict:
        keys |= {"unobservable": plan.conflict.unobservable, "bans": plan.conflict.bans}
        keys["in_the_way"] = {
            name: getattr(plan.conflict, name) for name in ("options", "failures", "cases")
        }
        if best := plan.conflict.best_errors:
            keys["best_errors"] = {bus: None if isinf(error) else error for bus, error in best}
    return keys


def coverage_keys(problem: Problem) -> dict[str, Any]:
    """The size of a contingency list and the excused buses, where there are any."""
    keys = {"contingencies": len(problem.contingencies), "excused": excused_buses(problem)}
    return {name: value for name, value in keys.items() if value}


def tally_keys(tallies: Mapping[FailureKind, Tally]) -> dict[str, dict[str, int]]:
    return {failure: tally._asdict() for failure, tally in tallies.items()}


def device_keys(problem: Problem, devices: Iterable[Device]) -> list[dict[str, Any]]:
    return [
        {
            "bus": one.bus,
            "substation": problem.substation_of(one.bus),
            "currents": one.currents(problem.grid),
        }
        for one in devices
    ]


def plan_lines(plan: Plan, origin: str, currency: str) -> list[str]:
    """The plan in words, then the sentence on its `origin`, then any equipment list."""
    problem = plan.problem
    lines = [
        f"{problem.grid.title}: {size_of(plan, currency)}. {verdict(plan, currency)}",
        f"PMUs at: {', '.join(plan.pmus) or 'no bus'}",
        f"Rule: {problem.rule}. {problem.rule.assumption}",
        *filter(None, [scope_sentence(problem), meters_sentence(problem)]),
        *survival_sentences(plan),
    ]
    if doubling := doubling_sentence(plan):
        kinds = ",".join(sorted({*problem.survive, Failure.SUBSTATION_LOSS}))
        lines.append(f"{doubling} To plan for that, give --survive {kinds}.")
    if problem.max_error is not None:
        lines.append(target_sentence(problem.max_error, plan.worst_expected_error or 0))
    if problem.prefer_redundancy:
        proof = "proved" if plan.redundancy_proved else "not proved"
        lines.append(f"Redundancy (SORI): {plan.redundancy:,}, {proof} the highest at this cost.")
    lines.append(origin)
    if has_equipment(problem):
        order = with_titles(equipment_table(plan, currency), problem)
        lines += ["", order.note, *console.table_lines(order, "--equipment-csv")]
    return lines
