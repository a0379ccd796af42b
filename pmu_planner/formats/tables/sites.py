"""What a planner says about buses: the sites table, a placement as pins, and typed lists."""

import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.tables.bus_table import ID_NAMES, bus_columns, find_header
from pmu_planner.formats.tables.buses import BUS_NAMES, ZERO_INJECTION_NAMES
from pmu_planner.formats.tables.cells import (
    NumberColumn,
    is_missing,
    plain_id,
    read_flag,
    whole_number,
    without_grouping,
)
from pmu_planner.formats.tables.records import (
    Records,
    Vocabulary,
    below_header,
    key_of,
    misshapen_rows,
)
from pmu_planner.formats.tables.sheets import SPACES, Row, Sheet, read_tables
from pmu_planner.model import MAX_COST, Grid, Site, SiteStatus
from pmu_planner.verdict import inner_place

_COLUMNS = Vocabulary(
    bus=f"{ID_NAMES} pmu pmus pmubus",
    name=BUS_NAMES["name"],
    cost="cost costs pmucost sitecost price costusd costeur costgbp installationcost",
    status="status sitestatus pmustatus choice state pinnedorchosen",
    observe="observe needsobserving mustobserve mustbeobserved required",
    zero_injection=ZERO_INJECTION_NAMES,
)
_STATUS_WORDS = {
    SiteStatus.FREE: "free allowed candidate chosen",
    SiteStatus.PINNED: "pinned pin fixed",
    SiteStatus.FORBIDDEN: "forbidden forbid banned ban",
    SiteStatus.INSTALLED: "installed existing",
}
_STATUSES = {word: status for status, words in _STATUS_WORDS.items() for word in words.split()}
_MOST_FAULTS = 100

_Fields = dict[str, Callable[[str], Any]]


def load_sites(path: str | PathLike[str], grid: Grid) -> dict[str, Site]:
    """The sites table in a file. See `read_sites`."""
    return read_sites(read_file(Path(path)), Path(path).name, grid)


def read_sites(data: bytes, name: str, grid: Grid) -> dict[str, Site]:
    """The rows of a sites table by bus, for `Problem.with_sites`. An empty cell changes nothing.

    Raises one `InputError` with every fault, by row.
    """
    sheet = _sheet(data, name)
    header = find_header(sheet, _COLUMNS)
    if header is None:
        raise InputError(f"{sheet.place} needs a header row with a column called 'bus'.")
    records = below_header(sheet, *header)
    if records.unused and records.columns.keys().isdisjoint(Site._fields):
        raise InputError(f"{sheet.place} has none of the columns {listing(Site._fields)}.")
    _refuse_misspelt(records)
    fields: _Fields = {
        "cost": partial(_cost, NumberColumn(records.column("cost"), sheet.delimiter)),
        "status": _status,
        "observe": partial(read_flag, what="observe"),
        "zero_injection": partial(read_flag, what="zero_injection"),
    }
    return _sites(records, sheet.rows[header[0]], grid, fields)


def read_placement(data: bytes, name: str, grid: Grid) -> dict[str, Site]:
    """The PMUs of an exported placement, or of a plain column of buses, as pins.

    Installed PMUs stay installed. In a table of all buses, the rows without a PMU are skipped.
    """
    sheet = _sheet(data, name)
    if header := find_header(sheet, _COLUMNS):
        records, model = below_header(sheet, *header), sheet.rows[header[0]]
    else:
        records = Records(sheet, {"bus": 0}, _plain_list(sheet, grid))
        model = records.rows[0]
    sites = _sites(records, model, grid, {"status": _placed})
    return {bus: site for bus, site in sites.items() if site.status}


def parse_buses(text: str, grid: Grid) -> tuple[str, ...]:
    """The buses in a typed list such as `1, 2; 3 4`. Quote an id that holds a comma."""
    if text.strip() in grid:
        return grid.in_order([text.strip()])
    names: list[str] = []
    for quoted, bare in re.findall(r'"((?:[^"]|"")*)"|([^,;\n\t"]+)', text):
        part = quoted.replace('""', '"') or bare.strip()
        words = part.split()
        apart = part not in grid and not quoted and any(word in grid for word in words)
        names.extend(words if apart or not words else [part])
    return grid.in_order(name if name in grid else whole_number(name) or name for name in names)


def _sheet(data: bytes, name: str) -> Sheet:
    sheets = read_tables(data, name, lambda cells: bool(bus_columns(cells, _COLUMNS)))
    named = [sheet for sheet in sheets if key_of(sheet.title) in ("sites", "placement")]
    tables = named or [sheet for sheet in sheets if find_header(sheet, _COLUMNS)] or sheets[:1]
    if len(tables) > 1:
        raise InputError(f"{name} has several sheets with buses: call the one to read 'Sites'.")
    return tables[0]


def _plain_list(sheet: Sheet, grid: Grid) -> list[Row]:
    """A row for each bus of a single column, or of a single line."""
    rows = sheet.rows
    if sheet.delimiter == SPACES and all(" ".join(row.cells) in grid for row in rows):
        return [Row(row.number, [" ".join(row.cells)]) for row in rows]
    if len(rows) > 1 and any(row.width > 1 for row in rows):
        raise InputError(f"{sheet.place} needs a header row with a column called 'bus'.")
    return [Row(row.number, [cell]) for row in rows for cell in row.cells if cell]


def _refuse_misspelt(records: Records) -> None:
    """Other columns are welcome, but a cost under "Costt" or "Cost (k$)" must not go unnoticed."""
    absent = {key_of(role): role for role in Site._fields if role not in records.columns}
    for heading in records.unused:
        key = key_of(heading)
        close = get_close_matches(key, absent, cutoff=0.8) or [one for one in absent if one in key]
        if close and key != "observed":
            raise InputError(
                f"{records.sheet.place}: is the column '{heading}' meant as '{absent[close[0]]}'? "
                "Call it that, or remove it."
            )


def _sites(records: Records, header: Row, grid: Grid, fields: _Fields) -> dict[str, Site]:
    sheet = records.sheet
    misshapen = {row.number: cause for row, cause in misshapen_rows(sheet, records.rows, header)}
    sites: dict[str, Site] = {}
    first_rows: dict[str, int] = {}
    faults = []
    for row in records.rows:
        values = records.values(row)
        if row.is_comment and values["bus"] not in grid:
            continue
        if row.number in misshapen:
            faults.append(sheet.fault(row, misshapen[row.number]))
            continue
        read, causes = _read_row(values, {"bus": partial(_bus, grid), **fields})
        if not causes:
            bus, site = read.pop("bus"), Site(**read)
            causes.extend(_clashes(grid, bus, site, sites.get(bus), first_rows.get(bus)))
            sites[bus] = _merged(sites.get(bus), site)
            first_rows.setdefault(bus, row.number)
        faults.extend(sheet.fault(row, cause) for cause in causes)
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"{sheet.place} has {len(faults) - _MOST_FAULTS:,} more faults."]
    if faults:
        raise InputError(*faults)
    return sites


def _read_row(values: dict[str, str], fields: _Fields) -> tuple[dict[str, Any], list[str]]:
    read, causes = {}, []
    for role, convert in fields.items():
        try:
            read[role] = convert(values.get(role, ""))
        except InputError as error:
            causes.append(str(error))
    return read, causes


def _clashes(
    grid: Grid, bus: str, site: Site, earlier: Site | None, earlier_row: int | None
) -> Iterator[str]:
    if bus in grid.internal_buses and site.status in (SiteStatus.PINNED, SiteStatus.INSTALLED):
        yield f"no PMU can go on {bus}, {inner_place(grid, bus)}."
    for field, old, new in zip(Site._fields, earlier or Site(), site, strict=True):
        if old is not None and new is not None and old != new:
            yield f"bus {bus} has another {field} in row {earlier_row}."


def _merged(earlier: Site | None, site: Site) -> Site:
    if earlier is None:
        return site
    return earlier._replace(**{key: new for key, new in site._asdict().items() if new is not None})


def _bus(grid: Grid, cell: str) -> str:
    if not cell:
        raise InputError("the bus is missing.")
    text = cell if cell in grid and not cell.startswith("'") else plain_id(cell)
    if text in grid:
        return grid.bus(text).id
    meanings = [
        name for name in (whole_number(text), without_grouping(text)) if name and name in grid
    ]
    if len(meanings) > 1:
        raise InputError(f"'{text}' could be bus {' or bus '.join(map(str, meanings))}.")
    if not meanings:
        raise InputError(f"{grid.title} has no bus '{text}'.")
    return grid.bus(str(meanings[0])).id


def _cost(numbers: NumberColumn, text: str) -> float | None:
    cost = numbers.read(text, "the cost")
    if cost is not None and cost < 0:
        raise InputError(f"the cost '{text}' is negative.")
    if cost is not None and cost > MAX_COST:
        raise InputError(f"the cost '{text}' is above {MAX_COST:,.0f}: use a larger unit.")
    return cost


def _status(text: str) -> SiteStatus | None:
    if is_missing(text):
        return None
    if key_of(text) not in _STATUSES:
        raise InputError(f"the status is '{text}': write pinned, forbidden, installed or free.")
    return _STATUSES[key_of(text)]


def _placed(text: str) -> SiteStatus | None:
    status = SiteStatus.PINNED if key_of(text) in ("", "chosen") else _status(text)
    return status if status in (SiteStatus.PINNED, SiteStatus.INSTALLED) else None
