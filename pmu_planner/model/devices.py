"""One PMU, and the circuits that its channels are wired to."""

from collections.abc import Iterable, Mapping
from operator import attrgetter, lt
from typing import NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.model.grid import BusName, Grid
from pmu_planner.wording import the_bus


class Device(NamedTuple):
    bus: str
    circuits: tuple[int, ...] | None = None
    """The places in `Grid.branches` of those whose current it reads. `None` is all at its bus."""
    installed: bool = False
    """It is there already."""

    def wired(self, grid: Grid) -> tuple[int, ...]:
        """`circuits`, spelt out."""
        return grid.branches_at[grid.index(self.bus)] if self.circuits is None else self.circuits

    def currents(self, grid: Grid) -> tuple[str, ...]:
        """The far bus of each wired circuit. It repeats where parallel circuits are wired."""
        near = grid.index(self.bus)
        return tuple(grid.ids[sum(grid.ends[branch]) - near] for branch in self.wired(grid))


Placement = Iterable[BusName | Device]
"""PMUs. A bus's name stands for one PMU there that reads all of its branches."""


def devices_of(
    grid: Grid,
    pmus: Placement,
    installed: frozenset[str],
    installed_circuits: Mapping[str, tuple[int, ...]],
) -> tuple[Device, ...]:
    """In the grid's order, and an installed PMU before others at its bus."""
    several = isinstance(pmus, Iterable) and not isinstance(pmus, str | Device)
    given = list(pmus) if several else [pmus]
    devices, places = _valid(grid, [one for one in given if isinstance(one, Device)])
    if len(devices) < len(given):
        names = grid.in_order([one for one in given if not isinstance(one, Device)])  # type: ignore[misc]
        named = [Device(bus, installed_circuits.get(bus), bus in installed) for bus in names]
        if not devices:
            return tuple(named)
        listed = {(device.bus, device.installed) for device in devices}
        devices += [device for device in named if (device.bus, device.installed) not in listed]
        places = grid.indices([device.bus for device in devices])
    if all(map(lt, places, places[1:])):
        return tuple(devices)
    keys = [2 * bus - device.installed for bus, device in zip(places, devices, strict=True)]
    return tuple(map(devices.__getitem__, sorted(range(len(keys)), key=keys.__getitem__)))


def _valid(grid: Grid, devices: list[Device]) -> tuple[list[Device], list[int]]:
    """Under their buses' ids, since a ban would miss an alias; and those buses' indices."""
    for bus, wired, _ in filter(attrgetter("circuits"), devices):
        if wired and len(set(grid.branches_at[grid.index(bus)]).intersection(wired)) < len(wired):
            raise InputError(
                f"The PMU at {the_bus(bus)} reads a circuit twice, or a circuit that is "
                "not at its bus."
            )
    names = [device.bus for device in devices]
    places = grid.indices(names)
    if (ids := list(map(grid.ids.__getitem__, places))) != names:
        devices = [device._replace(bus=bus) for device, bus in zip(devices, ids, strict=True)]
    return devices, places
