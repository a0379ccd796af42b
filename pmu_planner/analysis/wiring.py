"""Which circuits the PMUs at given buses should read, where they cannot read all."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Event

from pmu_planner.analysis.budget import best_coverage
from pmu_planner.errors import InputError
from pmu_planner.model import Device, Placement, Problem
from pmu_planner.observability import Placed, placement_of

WIRING_SECONDS = 10.0
"""The usual limit. Where no wiring observes every bus, proving one the best can take long."""


def best_wiring(
    problem: Problem | Placed,
    pmus: Placement | Placed | None = None,
    *,
    time_limit: float | None = None,
    stop: Event | None = None,
) -> tuple[Device, ...]:
    """The placement as devices within the limit on channels, wired to observe the most buses.

    The ties that a siting rule names come first. A plan, or another placement that keeps the limit
    already, is returned as it is.
    """
    problem, placement = placement_of(problem, pmus)
    grid, devices, most = problem.grid, problem.devices(placement), problem.channels
    new = [device for device in devices if not device.installed]
    if most is None or all(len(device.wired(grid)) <= most for device in new):
        return devices
    buses, there = {device.bus for device in new}, {d.bus for d in devices if d.installed}
    own = problem.without_pmus_at(problem.installed - there)
    only_these = replace(
        own.without_siting_rules(),
        pinned=frozenset(buses - there),
        forbidden=frozenset(grid.ids) - buses - there,
        exempt=problem.optional,
        area=frozenset(),
        pmus_per_bus=min(problem.pmus_per_bus, max(Counter(d.bus for d in devices).values())),
    )
    limit = WIRING_SECONDS if time_limit is None else time_limit
    search = partial(best_coverage, max_pmus=len(new), time_limit=limit, stop=stop)
    found = None
    if problem.require_ties:
        with suppress(InputError):  # These PMUs cannot read them all.
            found = search(replace(only_these, require_ties=True, area=problem.area))
    return _as_placed(problem, devices, (found or search(only_these)).devices, most)


def _as_placed(
    problem: Problem, given: Sequence[Device], found: Sequence[Device], channels: int
) -> tuple[Device, ...]:
    """The given PMUs with the found wiring. The search may move or drop a bus's second PMU."""
    wirings = defaultdict(list)
    for device in found:
        if not device.installed:
            wirings[device.bus].append(device)
    devices = []
    for device in given:
        if device.installed:
            devices.append(device)
            continue
        bus, grid = device.bus, problem.grid
        if not wirings[bus]:
            read = {at for one in devices if one.bus == bus for at in one.wired(grid)}
            circuits = sorted(Device(bus).wired(grid), key=read.__contains__)[:channels]
            wirings[bus].append(Device(bus, tuple(sorted(circuits))))
        devices.append(wirings[bus].pop(0))
    return tuple(devices)
