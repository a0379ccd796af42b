"""`pmu-planner verify`."""

from argparse import Namespace

from pmu_planner import analysis
from pmu_planner.cli import console, request
from pmu_planner.cli.solve import device_keys, plan_keys
from pmu_planner.cli.work import Answer, Work
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.saved_plan import parse_claim
from pmu_planner.formats.study import parse_study
from pmu_planner.model import Placement, Problem
from pmu_planner.plan import Plan, Status
from pmu_planner.verdict import currency_of, size_of
from pmu_planner.wording import priced_in


def verify(options: Namespace) -> Answer:
    work = Work(options)
    plan = _unchecked(work) or work.plan
    with console.native_output_to_stderr():
        work.verification = found = work.long_call(analysis.verify, plan, seed=work.settings.seed)
    keys = {
        "confirmed": found.confirmed,
        "cost": found.cost,
        "verified_bound": found.verified_bound,
        "summary": found.summary,
        "pmus": plan.pmus,
        "devices": device_keys(plan.problem, plan.devices),
        "fault": found.fault or None,
        "cheaper_plan": found.cheaper and plan_keys(found.cheaper),
        "rows": found.rows,
        "verify_seconds": found.seconds,
    }
    claim = "no plan" if plan.status is Status.INFEASIBLE else size_of(plan, work.currency)
    with priced_in(currency_of(plan.problem, work.currency)):
        lines = [f"{plan.problem.grid.title}: {claim}.", found.headline, found.explanation]
    if found.cheaper:
        lines.append(f"Its PMUs are at: {', '.join(found.cheaper.pmus) or 'no bus'}")
    return work.answer(keys, lines, found.table(), positive=found.confirmed is not False)


def _unchecked(work: Work) -> Plan | None:
    """A given placement, or a study's answer that opening set aside. Either may be refuted."""
    problem, source = work.problem, work.options.grid
    if work.own_devices is not None:
        return _claimed(problem, work.own_devices)
    if work.study.plan or problem != work.study.problem or not request.names_study(source):
        return None
    if (record := parse_study(read_file(source), source)[1]) is None:
        return None
    pmus = parse_claim(record, problem.grid).pmus
    return Plan(problem, Status.INFEASIBLE) if pmus is None else _claimed(problem, pmus)


def _claimed(problem: Problem, pmus: Placement) -> Plan:
    devices = problem.devices(pmus)
    buses = tuple(dict.fromkeys(device.bus for device in devices))
    return Plan(problem, Status.FEASIBLE, buses, problem.total_cost(devices), devices=devices)
