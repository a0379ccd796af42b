"""What the analyses share: a check on their input, and parts of their tables and sentences."""

from collections.abc import Iterable, Sequence

from pmu_planner.electrical import sound_plan
from pmu_planner.errors import InputError
from pmu_planner.model import Device, Problem
from pmu_planner.plan import Plan, Status
from pmu_planner.table import Cell, Table
from pmu_planner.verdict import has_equipment, wiring_of


def require_plan(plan: Plan) -> Plan:
    if not isinstance(plan, Plan):
        raise InputError(f"A {type(plan).__name__} is not a Plan: give the result of solve.")
    return plan


def require_placement(plan: Plan) -> Plan:
    """The plan to examine: one that has PMUs, and has passed the checker."""
    if require_plan(plan).status is Status.INFEASIBLE:
        raise InputError(f"There is no plan to examine. {plan.conflict}")
    return sound_plan(plan)


def with_wiring(table: Table, problem: Problem, devices: Sequence[Device]) -> Table:
    """A table with a row for each device, and the last columns of a placement where they matter."""
    if not has_equipment(problem):
        return table
    rows = [
        (*row, problem.substation_of(device.bus), wiring_of(problem.grid, device))
        for row, device in zip(table.rows, devices, strict=True)
    ]
    return Table(table.title, (*table.columns, "substation", "currents"), rows, table.note)


def with_column(table: Table, name: str, cells: Iterable[Cell]) -> Table:
    rows = [(*row, cell) for row, cell in zip(table.rows, cells, strict=True)]
    return table._replace(columns=(*table.columns, name), rows=rows)


def excused_sentences(problem: Problem) -> list[str]:
    """For a count of the buses that stay observed through failures."""
    excused = problem.excused - problem.optional
    return ["An excused bus counts if it is observed with nothing failed."] * bool(excused)


def proof_of(plan: Plan) -> str:
    return "proved" if plan.status is Status.OPTIMAL else f"not proved, gap {plan.gap:.1%}"


def figures(plan: Plan) -> tuple[Cell, ...]:
    """The cells under the columns pmus, cost, lower_bound and status."""
    if plan.status is Status.INFEASIBLE:
        return None, None, None, plan.status.value
    return plan.count, plan.cost, plan.lower_bound, plan.status.value
