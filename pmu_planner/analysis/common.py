"""A check on their input that the analyses share."""

from collections.abc import Sequence

from pmu_planner.errors import InputError
from pmu_planner.model import Device, Problem
from pmu_planner.plan import Plan, Status
from pmu_planner.table import Table
from pmu_planner.verdict import has_equipment, wiring_of


def require_placement(plan: Plan) -> None:
    if plan.status is Status.INFEASIBLE:
        raise InputError(f"There is no plan to examine. {plan.conflict}")


def with_wiring(table: Table, problem: Problem, devices: Sequence[Device]) -> Table:
    """A table with a row for each device, and the last columns of a placement where they matter."""
    if not has_equipment(problem):
        return table
    rows = [
        (*row, problem.substation_of(device.bus), wiring_of(problem.grid, device))
        for row, device in zip(table.rows, devices, strict=True)
    ]
    return Table(table.title, (*table.columns, "substation", "currents"), rows, table.note)
