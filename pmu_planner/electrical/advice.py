"""The one new PMU that would lower a bus's expected error most."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, islice

import numpy as np

from pmu_planner.arrays import Ragged
from pmu_planner.electrical.information import Information, Offer
from pmu_planner.electrical.measurements import Kind, Measurements, Readings
from pmu_planner.model import Device

NEAREST_SITES = 3000
MOST_WIRINGS = 500
"""With more ways than this to wire a PMU, its least useful circuits are dropped one by one."""


def most_helpful(
    model: Measurements, devices: Sequence[Device], bus: int
) -> tuple[Device, float] | None:
    """The best at the nearest sites with room, and the bus's error. Ties go to the nearer."""
    problem, grid = model.problem, model.problem.grid
    held = Counter(device.bus for device in devices)
    closed = problem.forbidden | problem.scope.closed.ids
    free = (
        site
        for site in model.state.outwards(bus)
        if grid.ids[site] not in closed and held[grid.ids[site]] < problem.pmus_per_bus
    )
    sites = np.fromiter(islice(free, NEAREST_SITES), np.int64)
    if not len(sites):
        return None
    # Each reading is a group of its own: the new voltages, the new currents, then the old ones.
    circuits, old = Ragged.of([grid.branches_at[site] for site in sites]), model.read_by(devices)
    new = Readings.join(Readings.of(Kind.VOLTAGE, sites), model.currents(sites, circuits))
    count = len(new.kinds) + len(old.kinds)
    information = Information(Offer(model, Readings.join(new, old), np.arange(count), count))
    information.start(np.arange(count) >= len(new.kinds))
    wires = Ragged(circuits.starts, len(sites) + np.arange(len(circuits.items)))
    whole = information.errors_with(bus, Ragged.of([at, *own] for at, own in enumerate(wires)))
    best, least = None, math.inf
    for at in np.argsort(whole.astype(np.float32), kind="stable").tolist():
        if whole[at] >= least * (1 - 1e-6):  # Fewer channels can only do worse.
            break
        error, wired = whole[at], None
        if problem.channels is not None and problem.channels < len(wires[at]):
            error, chosen = _best_wiring(information, bus, at, wires[at].tolist(), problem.channels)
            wired = tuple(circuits.items[np.array(chosen, np.int64) - len(sites)].tolist())
        if error < least:
            best, least = Device(grid.ids[sites[at]], wired), error
    return best and (best, float(least))


def _best_wiring(
    information: Information, bus: int, voltage: int, wires: Sequence[int], channels: int
) -> tuple[float, Sequence[int]]:
    while True:
        size = channels if math.comb(len(wires), channels) <= MOST_WIRINGS else len(wires) - 1
        ways = list(combinations(wires, size))
        errors = information.errors_with(bus, Ragged.of([voltage, *way] for way in ways))
        wires = ways[errors.argmin()]
        if size == channels:
            return errors.min(), wires
