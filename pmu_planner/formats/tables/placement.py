"""A placement in a file: as pins for a new plan, or as devices with their wiring."""

import re
from collections.abc import Iterator
from functools import partial

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.bus_table import find_header
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.records import Records, Vocabulary, below_header, key_of
from pmu_planner.formats.tables.rows import Fields, RowReader, read_bus, sheet_of
from pmu_planner.formats.tables.sheets import SPACES, Row, Sheet
from pmu_planner.formats.tables.site_columns import SITE_NAMES
from pmu_planner.formats.tables.sites import Sites, read_status
from pmu_planner.model import Device, Grid, Site, SiteStatus
from pmu_planner.verdict import TOTAL, VOLTAGE_ONLY, circuit_label, circuit_name, inner_place
from pmu_planner.wording import counted

_COLUMNS = Vocabulary(**SITE_NAMES, currents="currents wiring wiredto")
_NUMBERED = re.compile(r"(.+?)\s*(?:\(circuit (\d{1,6})\)|#(\d{1,6}))", re.I)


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
    if any(len(one.wired(grid)) < len(Device(one.bus).wired(grid)) for one in devices):
        pins.notes = (
            f"The wiring in {name} was not used: a pin fixes only the bus, and what an installed "
            "PMU reads is a matter for the meters table.",
        )
    return pins


def read_devices(data: bytes, name: str, grid: Grid) -> list[Device]:
    """A device for each PMU's row. Its `circuits` are `None` where the file gives no wiring."""
    sheet = sheet_of(data, name, _COLUMNS, ("sites", "placement"))
    if header := find_header(sheet, _COLUMNS):
        records, model = _without_totals(below_header(sheet, *header)), sheet.rows[header[0]]
    else:
        records = Records(sheet, {"bus": 0}, _plain_list(sheet, grid))
        model = records.rows[0]
    reader, devices = RowReader(records, model, grid), []
    fields: Fields = {"bus": partial(read_bus, grid), "status": _placed, "currents": unprotect}
    for row, values in reader.rows(fields):
        bus, status, currents = values.values()
        if status and bus in grid.internal_buses:
            reader.fault(row, f"no PMU can go on {bus}, {inner_place(grid, bus)}.")
        elif status:
            try:
                circuits = _circuits(grid, bus, currents) if currents else None
                devices.append(Device(bus, circuits, status is SiteStatus.INSTALLED))
            except InputError as error:
                reader.fault(row, str(error))
    reader.refuse_faults()
    return devices


def _without_totals(records: Records) -> Records:
    """An equipment list ends in a row of totals, which is no PMU."""
    rows = [row for row in records.rows if row.cell(0) != TOTAL or records.values(row)["bus"]]
    return records._replace(rows=rows)


def _plain_list(sheet: Sheet, grid: Grid) -> list[Row]:
    """A row for each bus of a single column, or of a single line."""
    rows = sheet.rows
    if sheet.delimiter == SPACES and all(" ".join(row.cells) in grid for row in rows):
        return [Row(row.number, [" ".join(row.cells)]) for row in rows]
    if len(rows) > 1 and any(row.width > 1 for row in rows):
        raise InputError(f"{sheet.place} needs a header row with a column called 'bus'.")
    return [Row(row.number, [cell]) for row in rows for cell in row.cells if cell]


def _placed(text: str) -> SiteStatus | None:
    status = SiteStatus.PINNED if key_of(text) in ("", "chosen") else read_status(text)
    return status if status in (SiteStatus.PINNED, SiteStatus.INSTALLED) else None


def _circuits(grid: Grid, bus: str, text: str) -> tuple[int, ...]:
    """From a list such as "4; 7 (circuit 2)". A bare bus takes the first circuit that is left."""
    at_bus = Device(bus).wired(grid)
    names = {call(grid, bus, at): at for call in (circuit_label, circuit_name) for at in at_bus}
    if text not in names and key_of(text) in (key_of(VOLTAGE_ONLY), "none"):
        return ()
    entries = list(_entries(text, names))
    wired: list[int] = []
    for entry in sorted(entries, key=lambda one: one not in names and "#" not in one):
        fitting = [names[entry]] if entry in names else _fitting(grid, bus, entry)
        if not (free := [branch for branch in fitting if branch not in wired]):
            raise InputError(f"the PMU at bus {bus} reads the circuit to {entry} twice.")
        wired.append(free[0])
    return tuple(sorted(wired))


def _entries(text: str, names: dict[str, int]) -> Iterator[str]:
    """Semicolons or commas part the entries, except within the name of a bus."""
    whole = "".join(f"{re.escape(name)}|" for name in sorted(names, key=len, reverse=True))
    found = re.findall(rf"\s*({whole}[^;,]+?)\s*(?:[;,]|$)", text)
    return filter(None, map(str.strip, found))


def _fitting(grid: Grid, bus: str, entry: str) -> list[int]:
    numbered = None if entry in grid else _NUMBERED.fullmatch(entry)
    far = read_bus(grid, numbered[1] if numbered else entry)
    if not (circuits := grid.branches_between(*grid.indices([bus, far]))):
        raise InputError(f"there is no branch in service between buses {bus} and {far}.")
    if not numbered:
        return circuits
    if not 1 <= (number := int(numbered[2] or numbered[3])) <= len(circuits):
        there = counted(len(circuits), "circuit")
        raise InputError(f"there is no circuit {number}: buses {bus} and {far} have {there}.")
    return [circuits[number - 1]]
