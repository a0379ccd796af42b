"""The tables of a plan: its PMUs, how each bus is observed, the sites and the meters."""

from pmu_planner.model import Device, Meter, Problem, SiteStatus
from pmu_planner.model.sites import INTACT
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan
from pmu_planner.reports.accuracy import estimate_or_reason, with_expected_errors
from pmu_planner.reports.facts import FACT_COLUMNS, fact_cells
from pmu_planner.table import Cell, Table
from pmu_planner.verdict import has_equipment, wiring_of


def placement_table(plan: Plan) -> Table:
    """One row for each PMU. Its CSV reads back as pins, or as the same devices."""
    problem, grid = plan.problem, plan.problem.grid
    wired = has_equipment(problem) or plan.devices != problem.devices(plan.pmus)
    rows = [
        (
            *device_cells(problem, device),
            device_cost(problem, device),
            grid.ids_of(grid.neighbours[grid.index(device.bus)]),
            *((problem.substation_of(device.bus), wiring_of(grid, device)) if wired else ()),
        )
        for device in plan.devices
    ]
    columns = ("bus", "name", "kv", "status", "cost", "neighbours")
    return Table("Placement", (*columns, "substation", "currents") if wired else columns, rows)


def device_cells(problem: Problem, device: Device) -> tuple[Cell, ...]:
    """Its bus, the bus's name and voltage, and why it is there."""
    new = "pinned" if device.bus in problem.pinned else "chosen"
    return *_identity(problem, device.bus), "installed" if device.installed else new


def device_cost(problem: Problem, device: Device) -> float:
    return 0 if device.installed else problem.price_at(device.bus)


def bus_table(observation: Observation, *, estimated: bool = True) -> Table:
    """One row for each bus: how it is observed, in which step, by which bus, and how well.

    The last takes a power flow, and stays empty without one or without `estimated`.
    """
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
    table = Table("Buses", (*columns, "zero_injection", "needs_observing"), rows)
    estimate = estimate_or_reason(problem, observation.devices) if estimated else None
    return with_expected_errors(table, estimate)


def sites_table(problem: Problem) -> Table:
    """The choices made about each bus, then its facts. `read_sites` reads its CSV back.

    A usual price is left out, or it would come back as the bus's own. A cost of 1 is no price.
    `observe` is left out where the study area decides it, or "no" would outlast that area.
    """
    usual = 1 if problem.pmu_cost == 1 else None
    needs: dict[str, Cell] = dict.fromkeys(problem.scope.unneeded.ids)
    needs |= dict.fromkeys(problem.excused, INTACT) | dict.fromkeys(problem.exempt, False)
    rows = []
    for bus, (station, *facts) in zip(problem.grid.ids, fact_cells(problem.grid), strict=True):
        substation = problem.substations.get(bus, station)
        rows.append(
            (
                *_identity(problem, bus),
                problem.costs.get(bus, usual),
                problem.status_of(bus).value,
                needs.get(bus, True),
                bus in problem.zero_injection,
                substation,
                *facts,
                problem.substation_costs.get(str(substation)) if substation else None,
            )
        )
    columns = ("bus", "name", "kv", "cost", "status", "observe", "zero_injection")
    return Table("Sites", (*columns, *FACT_COLUMNS, "substation_cost"), rows)


def meters_table(problem: Problem, *, study_area_only: bool = False) -> Table:
    """What is measured already. `read_meters` reads its CSV back."""
    hidden = problem.scope.outside.ids if study_area_only else frozenset()
    rows = [
        (meter.kind.value, *meter[1:])
        for meter in problem.meters
        if not hidden.issuperset([meter.bus, meter.to or meter.bus])
    ]
    return Table("Meters", Meter._fields, rows)


def _identity(problem: Problem, bus_id: str) -> tuple[Cell, ...]:
    bus = problem.grid.bus(bus_id)
    return bus.id, bus.name, bus.kv


def _status(problem: Problem, bus: str, has_pmu: bool) -> str:
    status = problem.status_of(bus)
    return "chosen" if has_pmu and status is SiteStatus.FREE else status.value
