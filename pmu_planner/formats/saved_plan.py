"""The plan within a saved study: its PMUs, their wiring, and what it claims to have proved."""

from typing import Any, NamedTuple

from pmu_planner import shapes
from pmu_planner.electrical import sound_plan
from pmu_planner.errors import InputError
from pmu_planner.model import Device, Grid, Placement
from pmu_planner.plan import Plan, Status
from pmu_planner.shapes import FLAG, NUMBER, TEXT

_PLAN = {
    **dict.fromkeys(("cost", "lower_bound", "solve_seconds"), NUMBER),
    "status": TEXT,
    "pmus": shapes.IDS,
    "method": TEXT,
    "devices": shapes.LIST,
}
_DEVICE = {"bus": TEXT, "circuits": shapes.PLACES, "installed": FLAG}


class Claim(NamedTuple):
    """What a file says of its plan, before any check."""

    pmus: Placement | None
    """`None` if it says that no plan exists."""
    lower_bound: float


def parse_claim(record: object, grid: Grid) -> Claim:
    plan = shapes.entries(record, "plan", _PLAN, required=("status", "pmus"))
    pmus, bound = plan["pmus"], plan.get("lower_bound", 0)
    if plan["status"] == Status.INFEASIBLE:
        return Claim(None, bound)
    if "devices" not in plan:
        return Claim(pmus, bound)
    devices = [_device(item, at, grid) for at, item in enumerate(plan["devices"])]
    if {device.bus for device in devices} != set(grid.in_order(pmus)):
        raise InputError("'plan.pmus' and 'plan.devices' name different buses.")
    return Claim(devices, bound)


def _device(record: object, at: int, grid: Grid) -> Device:
    device = Device(**shapes.entries(record, f"plan.devices[{at}]", _DEVICE, required=("bus",)))
    return device._replace(bus=grid.bus(device.bus).id)


def plan_record(plan: Plan) -> dict[str, Any]:
    """The devices are listed only where the buses alone do not say what they are."""
    plan = sound_plan(plan)
    recorded = ("status", "pmus", "cost", "lower_bound", "method", "solve_seconds")
    record = {name: getattr(plan, name) for name in recorded}
    record["lower_bound"] = plan.recorded_bound or plan.lower_bound
    if plan.devices != plan.problem.devices(plan.pmus):
        record["devices"] = [device._asdict() for device in plan.devices]
    return record
