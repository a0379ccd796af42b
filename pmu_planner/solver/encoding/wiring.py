"""Between a selection of columns and the devices of a plan."""

from bisect import insort
from collections.abc import Iterable, Sequence

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.model import Device, Grid
from pmu_planner.solver.encoding.columns import Columns


def devices_of(columns: Columns, measures: Ragged, selection: Mask) -> tuple[Device, ...]:
    """The PMUs of a selection. Spare channels go to the buses that are measured least."""
    problem, grid = columns.problem, columns.problem.grid
    pmus, size = np.flatnonzero(selection[: columns.pmus]), len(grid.buses)
    if problem.channels is None and not problem.installed and columns.pmus == size:
        return tuple(map(Device, grid.ids_of(pmus)))
    devices, wired = [], _wired(columns, measures, selection, pmus)
    for pmu, bus, circuits in zip(pmus.tolist(), columns.buses[pmus].tolist(), wired, strict=True):
        name = grid.ids[bus]
        if pmu < size and name in problem.installed:
            devices.append(Device(name, problem.installed_circuits.get(name), True))
        else:
            devices.append(Device(name, circuits))
    return problem.devices(devices) if columns.pmus > size else tuple(devices)


def _wired(
    columns: Columns, measures: Ragged, selection: Mask, pmus: Ints
) -> Iterable[tuple[int, ...] | None]:
    """The circuits of these PMUs, were they new."""
    problem, network, buses = columns.problem, columns.network, columns.buses[pmus]
    if (channels := problem.channels) is None:
        return [None] * len(pmus)
    wires, whole = columns.wires.take(pmus), np.flatnonzero(columns.reads_all[pmus])
    wires = wires.keep(selection[wires.items])
    firsts = network.one_to_each_neighbour.take(buses[whole])
    owners = np.append(wires.owners, whole[firsts.owners])
    bought = Ragged.sets(owners, np.append(columns.circuits[wires.items], firsts.items), len(pmus))
    is_new = (pmus >= len(problem.grid.buses)) | ~problem.grid.mask(problem.installed)[buses]
    wired, room = bought.lists(), np.minimum(network.at_buses.sizes[buses], channels)
    if len(spare := np.flatnonzero((bought.sizes < room) & is_new)):
        measured = np.bincount(measures.select(selection).items, minlength=len(network.at_buses))
        every = network.at_buses.take(buses[spare])
        fars = Ragged(every.starts, network.far_ends(every.items, buses[spare][every.owners]))
        for at, circuits, ends in zip(spare.tolist(), every.lists(), fars.lists(), strict=True):
            _use_spare_channels(
                wired[at], dict(zip(circuits, ends, strict=True)), channels, measured
            )
    return map(tuple, wired)


def _use_spare_channels(
    wired: list[int], far_ends: dict[int, int], channels: int, measured: Ints
) -> None:
    """A new neighbour comes before a second circuit."""
    while len(wired) < min(channels, len(far_ends)):
        read = set(map(far_ends.get, wired))
        again, _, circuit = min(
            (bus in read, measured[bus], one) for one, bus in far_ends.items() if one not in wired
        )
        insort(wired, circuit)
        measured[far_ends[circuit]] += not again


def selection_of(columns: Columns, devices: Sequence[Device], grid: Grid) -> Mask:
    """The PMUs and wires of devices that stand on `grid`, as far as these columns have them."""
    problem, selection = columns.problem, np.zeros(len(columns), np.bool_)
    pmus = columns.columns_of(devices)
    selection[[pmu for pmu in pmus if pmu != NONE]] = True
    if not problem.channels or grid != problem.grid:
        return selection
    for device, pmu in zip(devices, pmus, strict=True):
        if pmu != NONE and len(wires := columns.wires[pmu]):
            offered, wired = columns.circuits[wires].tolist(), device.wired(grid)
            # Where only the first of parallel circuits has a wire, that one stands for the others.
            others = {sum(grid.ends[one]) for one in wired if one not in offered}
            used = [one in wired or sum(grid.ends[one]) in others for one in offered]
            selection[wires[used][: problem.channels]] = True
    return selection
