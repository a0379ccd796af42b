"""The meters table: the flows, injections and currents that are measured already."""

from collections import defaultdict
from functools import partial
from os import PathLike
from pathlib import Path

from pmu_planner.errors import InputError
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.tables.bus_table import find_header
from pmu_planner.formats.tables.deciding import (
    copies,
    counting,
    left_out_note,
    with_deciding_columns,
)
from pmu_planner.formats.tables.doubts import Subject
from pmu_planner.formats.tables.places import (
    PLACE_NAMES,
    place_fields,
    read_kind,
    refuse_misspelt_circuit,
)
from pmu_planner.formats.tables.records import Vocabulary, unused_note
from pmu_planner.formats.tables.rows import Fields, RowReader, records_about, sheet_of
from pmu_planner.formats.tables.sheets import Row
from pmu_planner.model import Grid, Meter, MeterKind
from pmu_planner.model.meters import resolved_meter, valid_meters

_COLUMNS = Vocabulary(
    kind="kind type meterkind metertype measurement measurementtype meastype meter",
    **PLACE_NAMES,
)
_METERS = Subject("call it 'in_service', with yes or no in every row", "meter", is_equipment=True)
_KIND_WORDS = {
    MeterKind.FLOW: "flow flows lineflow branchflow powerflow flowmeter",
    MeterKind.INJECTION: "injection injections inj businjection powerinjection injectionmeter",
    MeterKind.CURRENT: "current currents channel pmucurrent pmuchannel currentphasor",
}


class Meters(tuple[Meter, ...]):
    """The meters of a table."""

    notes: tuple[str, ...] = ()
    """What in the file was assumed or not used."""


def load_meters(path: str | PathLike[str], grid: Grid) -> Meters:
    """The meters table in a file, for `solve(meters=...)`. See `read_meters`."""
    return read_meters(read_file(Path(path)), Path(path).name, grid)


def read_meters(data: bytes, name: str, grid: Grid) -> Meters:
    """The meters of a table with the columns kind, bus, to and, if need be, circuit.

    Raises one `InputError` with every fault, by row.
    """
    sheet = sheet_of(data, name, grid, _COLUMNS, ("meters", "measurements"))
    header = find_header(sheet, _COLUMNS)
    if header is None or "kind" not in header[1]:
        raise InputError(f"{sheet.place} needs a header row with the columns kind, bus and to.")
    records, heading = records_about(grid, sheet, *header), sheet.rows[header[0]]
    refuse_misspelt_circuit(records)
    records = with_deciding_columns(records, heading, _METERS)
    reader = RowReader(counting(records, heading), heading)
    fields: Fields = {"kind": partial(read_kind, _KIND_WORDS), **place_fields(grid)}
    rows = [
        (row, Meter(**values))
        for row, values in reader.rows(fields)
        for _ in range(copies(records, row))
    ]
    found: dict[Meter, list[Row]] = defaultdict(list)
    # A row that names no circuit takes one that the other rows have left.
    for row, meter in sorted(rows, key=lambda entry: entry[1].circuit is None):
        try:
            found[resolved_meter(grid, meter, found)].append(row)
        except InputError as error:
            reader.fault(row, f"the {meter} cannot be used. {error}")
    reader.refuse_faults()
    meters = Meters(valid_meters(grid, found, []))
    meters.notes = (*sheet.notes, *unused_note(records), *left_out_note(records))
    if repeats := sum(len(same) - 1 for same in found.values()):
        meters.notes += (f"Meters that {sheet.place} repeats, and that count once: {repeats:,}.",)
    return meters
