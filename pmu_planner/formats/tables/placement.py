"""A placement in a file: as pins for a new plan, or as devices with their wiring."""

import re
from collections.abc import Iterator
from functools import partial

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.deciding import copies, counting, left_out_note
from pmu_planner.formats.tables.placement_rows import COLUMNS, placed, placement_rows
from pmu_planner.formats.tables.records import key_of, unused_note
from pmu_planner.formats.tables.rows import Fields, RowReader, read_bus, sheet_of
from pmu_planner.formats.tables.sites import Sites
from pmu_planner.model import Device, Grid, Site, SiteStatus
from pmu_planner.verdict import VOLTAGE_ONLY, circuit_label, circuit_name, inner_place
from pmu_planner.wording import counted

_NUMBERED = re.compile(r"(.+?)\s*(?:\(circuit (\d{1,6})\)|#(\d{1,6}))", re.I)


class Devices(list[Device]):
    """The PMUs of a file."""

    notes: tuple[str, ...] = ()
    """What in the file was assumed or not used."""


def read_placement(data: bytes, name: str, grid: Grid) -> Sites:
    """The PMUs of an exported placement or equipment list, or of a column of buses, as pins.

    Installed PMUs stay installed. In a table of all buses, the rows without a PMU are skipped.
    """
    devices = read_devices(data, name, grid)
    installed = {device.bus for device in devices if device.installed}
    pins = Sites(
        (bus, Site(status=SiteStatus.INSTALLED if bus in installed else SiteStatus.PINNED))
        for bus, _, _ in devices
    )
    pins.notes = devices.notes
    if any(len(one.wired(grid)) < len(Device(one.bus).wired(grid)) for one in devices):
        pins.notes += (
            (
                f"The wiring in {name} was not used: a pin fixes only the bus, and the currents "
                "that an installed PMU reads belong in the meters table."
            ),
        )
    return pins


def read_devices(data: bytes, name: str, grid: Grid) -> Devices:
    """A device for each PMU. Its `circuits` are `None` where the file gives no wiring."""
    sheet = sheet_of(data, name, grid, COLUMNS, ("sites", "placement"))
    records, header = placement_rows(sheet, grid)
    reader, devices = RowReader(counting(records, header), header), Devices()
    fields: Fields = {"bus": partial(read_bus, grid), "status": placed, "currents": unprotect}
    for row, values in reader.rows(fields):
        bus, status, currents = values.values()
        number = copies(records, row) if status else 0
        if number and bus in grid.internal_buses:
            reader.fault(row, f"no PMU can go on {bus}, {inner_place(grid, bus)}.")
        elif number > 1 and currents:
            reader.fault(row, f"give each of its {number} PMUs a row, with its own currents.")
        elif number:
            try:
                circuits = _circuits(grid, bus, currents) if currents else None
                devices += number * [Device(bus, circuits, status is SiteStatus.INSTALLED)]
            except InputError as error:
                reader.fault(row, str(error))
    reader.refuse_faults()
    devices.notes = (*records.notes, *unused_note(records), *left_out_note(records))
    return devices


def _circuits(grid: Grid, bus: str, text: str) -> tuple[int, ...]:
    """From a list such as "4; 7 (circuit 2)". A bare bus takes the first circuit that is left."""
    at_bus = Device(bus).wired(grid)
    names = {call(grid, bus, at): at for call in (circuit_label, circuit_name) for at in at_bus}
    if text not in names and key_of(text) in (key_of(VOLTAGE_ONLY), "none"):
        return ()
    far = (grid.buses[at].name.strip() for at in grid.neighbours[grid.index(bus)])
    entries = list(_entries(text, [*names, *(name for name in far if _has_comma(name, grid))]))
    wired: list[int] = []
    for entry in sorted(entries, key=lambda one: one not in names and "#" not in one):
        fitting = [names[entry]] if entry in names else _fitting(grid, bus, entry)
        if not (free := [branch for branch in fitting if branch not in wired]):
            raise InputError(f"the PMU at bus {bus} reads the circuit to {entry} twice.")
        wired.append(free[0])
    return tuple(sorted(wired))


def _has_comma(name: str, grid: Grid) -> bool:
    """False for "1,2", since ids win over a name."""
    parts = [part.strip() for part in re.split("[;,]", name)]
    return len(parts) > 1 and not all(map(grid.has_id, parts))


def _entries(text: str, names: list[str]) -> Iterator[str]:
    """Semicolons or commas part the entries, except within the name of a bus."""
    whole = "".join(f"{re.escape(name)}|" for name in sorted(names, key=len, reverse=True))
    found = re.findall(rf"\s*({whole}[^;,]+?)\s*(?:[;,]|$)", text)
    return filter(None, map(str.strip, found))


def _fitting(grid: Grid, bus: str, entry: str) -> list[int]:
    numbered = None if grid.matches(entry) else _NUMBERED.fullmatch(entry)
    far = read_bus(grid, numbered[1] if numbered else entry)
    if not (circuits := grid.branches_between(*grid.indices([bus, far]))):
        raise InputError(f"there is no branch in service between buses {bus} and {far}.")
    if not numbered:
        return circuits
    if not 1 <= (number := int(numbered[2] or numbered[3])) <= len(circuits):
        there = counted(len(circuits), "circuit")
        raise InputError(f"there is no circuit {number}: buses {bus} and {far} have {there}.")
    return [circuits[number - 1]]
