"""Between a selection of columns and the devices of a plan."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.model import Device, Grid
from pmu_planner.solver.columns import Columns


def devices_of(columns: Columns, selection: Mask) -> tuple[Device, ...]:
    """The PMUs of a selection. Spare channels go to the buses that are measured least."""
    problem, grid = columns.problem, columns.problem.grid
    pmus, size = np.flatnonzero(selection[: columns.pmus]), len(grid.buses)
    if problem.channels is None and not problem.installed and columns.pmus == size:
        return tuple(map(Device, grid.ids_of(pmus)))
    devices, wired = [], _wired(columns, selection, pmus)
    for pmu, bus, circuits in zip(pmus.tolist(), columns.buses[pmus].tolist(), wired, strict=True):
        name = grid.ids[bus]
        if pmu < size and name in problem.installed:
            devices.append(Device(name, problem.installed_circuits.get(name), True))
        else:
            devices.append(Device(name, circuits))
    return problem.devices(devices) if columns.pmus > size else tuple(devices)


def _wired(columns: Columns, selection: Mask, pmus: Ints) -> Iterable[tuple[int, ...] | None]:
    """The circuits of these PMUs, were they new. A new neighbour comes before a second circuit."""
    problem, network, buses = columns.problem, columns.network, columns.buses[pmus]
    if (channels := problem.channels) is None:
        return [None] * len(pmus)
    wires = columns.wires.take(pmus)
    wires = wires.keep(selection[wires.items])
    bought = Ragged(wires.starts, columns.circuits[wires.items]).lists()
    firsts, every = network.one_to_each_neighbour.take(buses).lists(), network.at_buses.take(buses)
    fars = Ragged(every.starts, network.far_ends(every.items, buses[every.owners])).lists()
    measures = columns.measures(problem.grid.closed_neighbourhoods)
    measured = Counter(measures.select(selection[: len(columns)]).items.tolist())
    is_new = (pmus >= len(problem.grid.buses)) | ~problem.grid.mask(problem.installed)[buses]
    for at, whole in enumerate(columns.reads_all[pmus].tolist()):
        wired = bought[at] = firsts[at] if whole else bought[at]
        while len(wired) < min(channels, len(fars[at])) and is_new[at]:
            far = dict(zip(every[at].tolist(), fars[at], strict=True))
            read = set(map(far.get, wired))
            spare = (
                (bus in read, measured[bus], one) for one, bus in far.items() if one not in wired
            )
            again, _, circuit = min(spare)
            wired.append(circuit)
            measured[far[circuit]] += not again
    return map(tuple, map(sorted, bought))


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
