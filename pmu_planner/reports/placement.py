"""The tables of a plan: its PMUs, how each bus is observed, and the sites."""

from pmu_planner.model import Problem, SiteStatus
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan
from pmu_planner.reports.facts import FACT_COLUMNS, fact_cells
from pmu_planner.table import Cell, Table


def placement_table(plan: Plan) -> Table:
    """One row for each PMU. `read_placement` reads its CSV back as pins."""
    problem, grid = plan.problem, plan.problem.grid
    rows = [
        (
            *_identity(problem, bus),
            _status(problem, bus, has_pmu=True),
            problem.cost_of(bus),
            grid.ids_of(grid.neighbours[grid.index(bus)]),
        )
        for bus in plan.pmus
    ]
    return Table("Placement", ("bus", "name", "kv", "status", "cost", "neighbours"), rows)


def bus_table(observation: Observation) -> Table:
    """One row for each bus: how it is observed, in which step, and by which bus."""
    problem, sightings = observation.problem, dict(observation.items())
    pmus, optional = set(observation.pmus), problem.optional
    rows = []
    for bus in problem.grid.ids:
        seen = sightings.get(bus)
        rows.append(
            (
                *_identity(problem, bus),
                seen is not None,
                *((seen.how.value, seen.step, seen.by) if seen else (None, None, None)),
                _status(problem, bus, has_pmu=bus in pmus),
                problem.cost_of(bus),
                bus in problem.zero_injection,
                bus not in optional,
            )
        )
    columns = ("bus", "name", "kv", "observed", "how", "step", "by", "status", "cost")
    return Table("Buses", (*columns, "zero_injection", "needs_observing"), rows)


def sites_table(problem: Problem) -> Table:
    """The choices made about each bus, then its facts. `read_sites` reads its CSV back."""
    rows = [
        (
            *_identity(problem, bus),
            problem.costs.get(bus, 1),
            problem.status_of(bus).value,
            bus not in problem.exempt,
            bus in problem.zero_injection,
            *facts,
        )
        for bus, facts in zip(problem.grid.ids, fact_cells(problem.grid), strict=True)
    ]
    columns = ("bus", "name", "kv", "cost", "status", "observe", "zero_injection")
    return Table("Sites", (*columns, *FACT_COLUMNS), rows)


def _identity(problem: Problem, bus_id: str) -> tuple[Cell, ...]:
    bus = problem.grid.bus(bus_id)
    return bus.id, bus.name, bus.kv


def _status(problem: Problem, bus: str, has_pmu: bool) -> str:
    status = problem.status_of(bus)
    return "chosen" if has_pmu and status is SiteStatus.FREE else status.value
