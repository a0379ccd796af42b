"""A planner's own placement, as the devices that it stands for in a problem."""

from collections.abc import Callable, Sequence

from pmu_planner.errors import InputError, listing
from pmu_planner.model import Device, MeterKind, Problem
from pmu_planner.model.installed import likely_wiring, overrated_sentence, with_wiring


def overrated_notes(problem: Problem) -> list[str]:
    """If an installed PMU is taken to read more circuits than a new one could: the remedy."""
    if not (wiring := likely_wiring(problem)):
        return []
    first = next(iter(wiring))
    meters = with_wiring(problem, wiring).meters_of(MeterKind.CURRENT)
    example = next(meter for meter in meters if meter.bus == first)
    return [
        f"{overrated_sentence(problem)} List the circuits that are wired in the --meters table "
        f"(columns kind,bus,to), with a row such as current,{first},{example.to} for each."
    ]


def own_devices(
    problem: Problem,
    given: Sequence[Device],
    wire: Callable[[list[Device]], tuple[Device, ...]],
) -> tuple[Device, ...]:
    """The given PMUs with the installed ones. `wire` chooses circuits where that is left open."""
    old, new = _old_and_new(problem, given)
    unwired = [device.bus for device in new if device.circuits is None]
    if problem.channels is None or not unwired:
        return problem.devices([*old, *new])
    if any(device.circuits is not None for device in (*new, *set(old) - _installed(problem))):
        raise InputError(
            "With a channel limit, give the currents of every new PMU or of none. "
            f"They are missing at {listing(unwired)}."
        )
    return wire([*old, *new])


def _installed(problem: Problem) -> set[Device]:
    return set(problem.devices(problem.installed))


def _old_and_new(problem: Problem, given: Sequence[Device]) -> tuple[list[Device], list[Device]]:
    """The first PMU given at the bus of an installed one is that one."""
    grid, old = problem.grid, {device.bus: device for device in _installed(problem)}
    new: list[Device] = []
    met: set[str] = set()
    for device in sorted(given, key=lambda one: (not one.installed, one.circuits is None)):
        bus = device.bus
        if bus in old and bus not in met:
            if device.installed and device.circuits not in (None, old[bus].wired(grid)):
                old[bus] = device
        # Where a bus holds one PMU, naming it twice is only a repeat.
        elif bus not in met or device.circuits is not None or problem.pmus_per_bus > 1:
            new.append(device._replace(installed=False))
        met.add(bus)
    return list(old.values()), new
