"""Between a selection of columns and the devices of a plan."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from pmu_planner.arrays import NONE, Mask
from pmu_planner.model import Device, Grid
from pmu_planner.solver.columns import Columns, one_to_each_neighbour


def devices_of(columns: Columns, selection: Mask) -> tuple[Device, ...]:
    """The PMUs of a selection. Spare channels go to the buses that are measured least."""
    problem, grid = columns.problem, columns.problem.grid
    pmus, size = np.flatnonzero(selection[: columns.pmus]), len(grid.buses)
    if problem.channels is None and not problem.installed and columns.pmus == size:
        return tuple(map(Device, grid.ids_of(pmus)))
    devices = []
    for pmu, bus in zip(pmus.tolist(), columns.buses[pmus].tolist(), strict=True):
        name = grid.ids[bus]
        if pmu < size and name in problem.installed:
            devices.append(Device(name, problem.installed_circuits.get(name), True))
        elif problem.channels is None:
            devices.append(Device(name))
        elif columns.reads_all[pmu]:
            devices.append(Device(name, tuple(one_to_each_neighbour(grid, bus))))
        else:
            wires = columns.wires[pmu]
            devices.append(Device(name, tuple(columns.circuits[wires[selection[wires]]].tolist())))
    if problem.channels is not None:
        devices = _with_spare_channels(grid, devices, problem.channels)
    return problem.devices(devices) if columns.pmus > size else tuple(devices)


def _with_spare_channels(grid: Grid, devices: list[Device], channels: int) -> list[Device]:
    """A new neighbour comes before a second circuit to one that is read already."""
    measured = Counter(bus for one in devices for bus in {one.bus, *one.currents(grid)})
    filled = []
    for device in devices:
        wired, every = list(device.wired(grid)), Device(device.bus)
        far = dict(zip(every.wired(grid), every.currents(grid), strict=True))
        while not device.installed and len(wired) < min(channels, len(far)):
            read = set(map(far.get, wired))
            spare = (
                (bus in read, measured[bus], one) for one, bus in far.items() if one not in wired
            )
            again, _, circuit = min(spare)
            wired.append(circuit)
            measured[far[circuit]] += not again
        filled.append(device if device.installed else Device(device.bus, tuple(sorted(wired))))
    return filled


def selection_of(columns: Columns, devices: Sequence[Device], grid: Grid) -> Mask:
    """The PMUs and wires of devices that stand on `grid`, as far as these columns have them."""
    problem, selection = columns.problem, np.zeros(len(columns), np.bool_)
    for device, pmu in zip(devices, columns.columns_of(devices), strict=True):
        if pmu == NONE:
            continue
        selection[pmu] = True
        if problem.channels and len(wires := columns.wires[pmu]) and grid == problem.grid:
            offered, wired = columns.circuits[wires].tolist(), device.wired(grid)
            # Where only the first of parallel circuits has a wire, that one stands for the others.
            others = {sum(grid.ends[one]) for one in wired if one not in offered}
            used = [one in wired or sum(grid.ends[one]) in others for one in offered]
            selection[wires[used][: problem.channels]] = True
    return selection
