"""Which circuits the PMUs at given buses should read, where they cannot read all."""

from dataclasses import replace
from threading import Event

from pmu_planner.analysis.budget import best_coverage
from pmu_planner.model import Device, Placement, Problem

WIRING_SECONDS = 10.0
"""The usual limit. Where no wiring observes every bus, proving one the best can take long."""


def best_wiring(
    problem: Problem, pmus: Placement, *, time_limit: float | None = None, stop: Event | None = None
) -> tuple[Device, ...]:
    """The placement as devices within the limit on channels, wired to observe the most buses.

    A placement that keeps the limit already is returned as it is.
    """
    grid, devices, most = problem.grid, problem.devices(pmus), problem.channels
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
        pmus_per_bus=min(problem.pmus_per_bus, max(map([d.bus for d in devices].count, buses))),
    )
    limit = WIRING_SECONDS if time_limit is None else time_limit
    return best_coverage(only_these, max_pmus=len(new), time_limit=limit, stop=stop).devices
