"""The buses of the study area, for the report's appendix and the workbook."""

import math
from collections import Counter
from collections.abc import Mapping

from pmu_planner.model import Problem
from pmu_planner.observability import How
from pmu_planner.plan import Conflict, Plan, Status
from pmu_planner.table import Cell, Table

_HOW = {How.PMU: "own PMU", How.DOMINATION: "measured"}


def area_buses_table(plan: Plan, errors: Mapping[str, float]) -> Table:
    """`errors` holds the expected error of each bus that has one, as a share."""
    problem = plan.problem
    exists = plan.status is not Status.INFEASIBLE
    sightings = dict(plan.observation.items()) if exists else {}
    pmus, optional = Counter(device.bus for device in plan.devices), problem.optional
    rows: list[tuple[Cell, ...]] = []
    for bus, key in zip(problem.grid.buses, problem.bus_substations, strict=True):
        if bus.id in problem.scope.outside.ids:
            continue
        seen, status = sightings.get(bus.id), problem.status_of(bus.id)
        how = _HOW.get(seen.how, "inferred") if seen else "no"
        rows.append(
            (
                *bus[:3],
                problem.substation_title(key),
                bus.id not in optional,
                bus.id in problem.zero_injection,
                None if status == "free" else status.value,
                pmus.get(bus.id),
                how if exists else None,
                seen.by if seen and seen.by != bus.id else None,
                100 * errors[bus.id] if bus.id in errors else None,
            )
        )
    columns = (
        *("bus", "name", "kv", "substation", "needs_observing", "zero_injection", "site"),
        *("pmus", "observed", "from_bus", "expected_error_percent"),
    )
    note = (
        "A measured bus is at the far end of a circuit whose current a PMU reads. "
        "An inferred bus follows from known injections or metered flows."
    )
    return Table("Buses of the study area", columns, rows, note)


def conflict_table(problem: Problem, conflict: Conflict) -> Table:
    """The buses for which no plan exists."""
    errors = {bus: 100 * error for bus, error in conflict.best_errors if error < math.inf}
    rows = [
        (
            *problem.grid.bus(bus)[:3],
            problem.substation_title(problem.substation_of(bus)),
            errors.get(bus),
        )
        for bus in conflict.unobservable
    ]
    columns = ("bus", "name", "kv", "substation", "least_error_percent")
    return Table(f"Buses that {conflict.label.lower()}", columns, rows)


def within_study_area(table: Table, plan: Plan) -> Table:
    """A table with a row for each bus, without the buses of other areas. Any other stays whole."""
    outside = plan.problem.scope.outside.ids
    if not table.columns or table.columns[0] != "bus":
        return table
    rows = [row for row in table.rows if row[0] not in outside]
    if not (left_out := len(table.rows) - len(rows)):
        return table
    note = f"{table.note} Rows left out, for buses outside the study area: {left_out:,}."
    return table._replace(rows=rows, note=note.strip())
