"""The commands that ask about a plan. Each prints a summary and a table."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import wraps
from operator import attrgetter, itemgetter
from typing import Any

from pmu_planner import analysis
from pmu_planner.analysis.budget import COUNTS
from pmu_planner.cli import console
from pmu_planner.cli.solve import coverage_keys, device_keys, no_plan, plan_keys, tally_keys
from pmu_planner.cli.work import Answer, Work
from pmu_planner.errors import InputError
from pmu_planner.formats.reopening import PROVE_SECONDS
from pmu_planner.model import Device
from pmu_planner.plan import Status
from pmu_planner.reports.titles import with_titles, without
from pmu_planner.table import Table
from pmu_planner.verdict import size_of, verdict

BUDGET_SECONDS = 30.0
"""The default time limit of `budget`, whose proofs can take far longer than a plan's."""
_NAMES = ("failure", "case")
_PLAIN = {
    "blinded_count": "unobserved",
    "blinded": "unobserved_buses",
    "blinds buses": "not survived",
}
"""Programs rely on the words in the files, so only the terminal gets plainer ones."""


def about_plan(
    question: Callable[[Work, tuple[Device, ...]], Answer],
) -> Callable[[Namespace], Answer]:
    """Ask about the given placement, the saved plan, or else a new plan, if there is one."""

    @wraps(question)
    def command(options: Namespace) -> Answer:
        work = Work(options, PROVE_SECONDS)
        if options.bus is not None:
            work.problem.grid.bus(options.bus)
        if work.own_devices is not None:
            return question(work, work.own_devices)
        if (plan := work.plan).status is Status.INFEASIBLE:
            return no_plan(work)
        answer = question(work, plan.devices)
        about = f"The plan: {size_of(plan, work.currency)}. {verdict(plan, work.currency)}"
        return answer._replace(
            keys={**answer.keys, "plan": plan_keys(plan)},
            lines=[about, *answer.lines],
        )

    return command


def _answer(
    work: Work,
    table: Table,
    keys: dict[str, Any],
    positive: bool = True,
    printed: Sequence[Table] = (),
) -> Answer:
    """`printed` stands in for the table in the terminal."""
    keys = {"summary": table.note, **keys, "table": table.records()}
    shown = (with_titles(one, work.problem) for one in printed or [table])
    lines = [line for one in shown for line in console.table_lines(one)]
    return work.answer(keys, [table.note, *lines], table, positive)


def _searching(work: Work) -> dict[str, Any]:
    return {"seed": work.settings.seed, "describe": attrgetter("summary")}


def _beside_plan(options: Namespace) -> Work:
    """For a question that needs no plan, unless it is to be reported or saved."""
    return Work(options, PROVE_SECONDS if options.report or options.save else 0)


def rules(options: Namespace) -> Answer:
    work = _beside_plan(options)
    result = work.long_call(analysis.compare_rules, work.problem, **_searching(work))
    plans = {rule: plan_keys(plan) for rule, plan in result.plans.items()}
    any_plan = any(plan.status is not Status.INFEASIBLE for plan in result.plans.values())
    return _answer(work, result.table(), {"plans": plans}, any_plan)


def budget(options: Namespace) -> Answer:
    work = _beside_plan(options)
    settings = work.settings
    if settings.budget_pmus is None and settings.budget_cost is None:
        raise InputError("Give the budget with --max-pmus, --max-cost or both.")
    result = work.long_call(
        analysis.best_coverage,
        work.problem,
        max_pmus=settings.budget_pmus,
        budget=settings.budget_cost,
        time_limit=BUDGET_SECONDS if settings.time_limit is None else settings.time_limit,
        start=work.saved_plan,
        **_searching(work),
    )
    names = ("pmus", "cost", "observed", "required", "upper_bound", "proved", "unobserved")
    devices = result.observation.devices
    keys = {"count": len(devices), "devices": device_keys(work.problem, devices)}
    keys["failures"] = tally_keys(result.failures)
    table, keys = result.table(), attributes(result, names) | keys | attributes(result, COUNTS)
    return _answer(work, table, keys, printed=[without(table, *COUNTS)])


@about_plan
def failures(work: Work, devices: tuple[Device, ...]) -> Answer:
    result = work.long_call(
        analysis.single_failures,
        work.problem,
        devices,
        describe=lambda interim: f"{interim.tried:,} of {interim.total:,} failures tried",
    )
    keys = attributes(result, ("survives", "complete", "tried", "skipped", "unobserved"))
    keys["failures"] = tally_keys(result.tallies)
    table = result.table()
    answer = _answer(work, table, keys | coverage_keys(work.problem), not result.unobserved)
    shown = _readable(with_titles(table, work.problem))
    return answer._replace(lines=[table.note, *console.table_lines(shown)])


def _readable(table: Table) -> Table:
    """The failures with their names first. In a file, a new column has to go last."""
    outcome = table.columns.index("outcome")
    rows = [
        (*row[:outcome], _PLAIN.get(str(row[outcome]), row[outcome]), *row[outcome + 1 :])
        for row in table.rows
    ]
    columns = [_PLAIN.get(name, name) for name in table.columns]
    order = sorted(range(len(table.columns)), key=lambda at: table.columns[at] not in _NAMES)
    pick = itemgetter(*order)
    return table._replace(columns=pick(columns), rows=list(map(pick, rows)))


@about_plan
def reasons(work: Work, devices: tuple[Device, ...]) -> Answer:
    bus = work.problem.grid.bus(work.options.bus).id
    if all(device.bus != bus for device in devices):
        chain = analysis.observation_chain(work.plan.observation, bus)
        return _answer(work, chain.table(), {"bus": bus, "has_pmu": False, "relies_on": chain.pmus})
    result = work.long_call(analysis.explain_pmu, work.plan, bus, **_searching(work))
    names = ("bus", "dark", "at_risk", "replacements", "extra_cost", "unequipped", "inaccurate")
    keys = {"has_pmu": True, **attributes(result, (*names, "for_channels"))}
    keys["blackouts"] = [
        attributes(one, ("failure", "name", "at", "blinded")) for one in result.blackouts
    ]
    table = result.table()
    return _answer(work, table, keys, printed=[without(table, "finding")])


@about_plan
def alternatives(work: Work, _devices: tuple[Device, ...]) -> Answer:
    count = work.settings.alternatives
    result = work.long_call(analysis.alternative_plans, work.plan, count, **_searching(work))
    keys = {"plans": [plan.pmus for plan in result.plans], "exhausted": result.exhausted}
    return _answer(work, result.table(), keys)


@about_plan
def phases(work: Work, _devices: tuple[Device, ...]) -> Answer:
    result = work.long_call(analysis.rollout, work.plan, work.settings.phases)
    keys = {
        "order": result.order,
        "phases": [phase._asdict() | attributes(phase, COUNTS) for phase in result.phases],
        "curve": [point._asdict() for point in result.curve],
    }
    table = result.table()
    order = without(table, "observed_after_phase", *COUNTS)
    return _answer(work, table, keys, printed=[without(result.phase_table(), "pmus"), order])


def attributes(result: object, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}
