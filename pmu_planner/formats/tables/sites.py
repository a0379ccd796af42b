"""What a planner says about buses: the sites table, and typed lists."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import partial
from os import PathLike
from pathlib import Path

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.tables.bus_table import ID_NAMES, find_header
from pmu_planner.formats.tables.buses import BUS_NAMES, ZERO_INJECTION_NAMES
from pmu_planner.formats.tables.cells import (
    NumberColumn,
    is_missing,
    plain_id,
    read_flag,
    whole_number,
)
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.records import (
    Records,
    Vocabulary,
    below_header,
    key_of,
    unused_note,
)
from pmu_planner.formats.tables.rows import Fields, RowReader, read_bus, sheet_of
from pmu_planner.formats.tables.sheets import DATE, Row, is_error_value
from pmu_planner.model import MAX_COST, Grid, Site, SiteStatus
from pmu_planner.model.validation import substations_with
from pmu_planner.table import Cell, cell_text
from pmu_planner.verdict import inner_place

SITE_NAMES = {
    "bus": f"{ID_NAMES} pmu pmus pmubus",
    "name": BUS_NAMES["name"],
    "cost": "cost costs pmucost sitecost price costusd costeur costgbp installationcost",
    "status": "status sitestatus pmustatus choice state pinnedorchosen",
    "observe": "observe needsobserving mustobserve mustbeobserved required",
    "zero_injection": ZERO_INJECTION_NAMES,
}
_COLUMNS = Vocabulary(
    **SITE_NAMES,
    substation=" ".join(BUS_NAMES[f"substation{way}"] for way in ("", "_name", "_number")),
    substation_cost="substationcost substationcosts stationcost subcost substationprice "
    "substationcostusd substationcosteur substationcostgbp",
)
_STATUS_WORDS = {
    SiteStatus.FREE: "free allowed candidate chosen",
    SiteStatus.PINNED: "pinned pin fixed",
    SiteStatus.FORBIDDEN: "forbidden forbid banned ban",
    SiteStatus.INSTALLED: "installed existing",
}
_STATUSES = {word: status for status, words in _STATUS_WORDS.items() for word in words.split()}


class Sites(dict[str, Site]):
    """The rows of a table, by bus."""

    notes: tuple[str, ...] = ()
    """What in the file was assumed or not used."""


def load_sites(path: str | PathLike[str], grid: Grid) -> Sites:
    """The sites table in a file. See `read_sites`."""
    return read_sites(read_file(Path(path)), Path(path).name, grid)


def read_sites(data: bytes, name: str, grid: Grid) -> Sites:
    """The rows of a sites table by bus, for `Problem.with_sites`. An empty cell changes nothing.

    Raises one `InputError` with every fault, by row.
    """
    sheet = sheet_of(data, name, _COLUMNS, ("sites", "placement"))
    header = find_header(sheet, _COLUMNS)
    if header is None:
        raise InputError(f"{sheet.place} needs a header row with a column called 'bus'.")
    heading = sheet.rows[header[0]]
    records = below_header(sheet, header[0], _bus_apart_from_substation(header[1], heading))
    if records.unused and records.columns.keys().isdisjoint(Site._fields):
        raise InputError(f"{sheet.place} has none of the columns {listing(Site._fields)}.")
    _refuse_misspelt(records)
    fields: Fields = {
        "bus": partial(_site, grid),
        "cost": partial(_cost, NumberColumn(records.column("cost"), sheet.delimiter), "the cost"),
        "status": read_status,
        "observe": partial(read_flag, what="observe"),
        "zero_injection": partial(read_flag, what="zero_injection"),
        "substation": partial(_substation, set(grid.substations)),
        "substation_cost": partial(
            _cost,
            NumberColumn(records.column("substation_cost"), sheet.delimiter),
            "the substation's cost",
        ),
    }
    sites = _sites(RowReader(records, heading, grid), grid, fields)
    unused = tuple(one for one in records.unused if not _repeats_grid(records, heading, one, grid))
    sites.notes = (*sheet.notes, *unused_note(records._replace(unused=unused)))
    sites.notes += tuple(_lookalikes(sites, grid))
    return sites


def parse_buses(text: str, grid: Grid) -> tuple[str, ...]:
    """The buses in a typed list such as `1, 2; 3 4`. Quote an id that holds a comma."""
    return grid.in_order(listed_buses(text, grid))


def listed_buses(text: str, grid: Grid) -> list[str]:
    """The same as typed, with any repeats."""
    if text.strip() in grid:
        return [grid.bus(text.strip()).id]
    names: list[str] = []
    for quoted, bare in re.findall(r'"((?:[^"]|"")*)"|([^,;\n\t"]+)', text):
        part = quoted.replace('""', '"') or bare.strip()
        words = part.split()
        apart = part not in grid and not quoted and any(word in grid for word in words)
        names.extend(words if apart or not words else [part])
    places = grid.indices([one if one in grid else whole_number(one) or one for one in names])
    return [grid.ids[place] for place in places]


def _bus_apart_from_substation(columns: dict[str, int], heading: Row) -> dict[str, int]:
    """A column that stands in for the buses does not name their substations as well."""
    if columns["bus"] != columns.get("substation"):
        return columns
    if "name" in columns and key_of(heading.cells[columns["bus"]]) != "substation":
        return columns | {"bus": columns["name"]}
    return {role: at for role, at in columns.items() if role != "substation"}


def _refuse_misspelt(records: Records) -> None:
    """Other columns are welcome, but a cost under "Costt" or "Cost (k$)" must not go unnoticed."""
    roles = [role for role in Site._fields if not role.startswith("substation")]
    absent = {key_of(role): role for role in roles if role not in records.columns}
    for heading in records.unused:
        key = key_of(heading)
        close = get_close_matches(key, absent, cutoff=0.8) or [one for one in absent if one in key]
        meant = absent[close[0]] if close and key != "observed" else None
        if re.search("(sub|station).*(cost|price)|(cost|price).*(sub|station)", key):
            meant = None if "substation_cost" in records.columns else "substation_cost"
        if meant:
            raise InputError(
                f"{records.sheet.place}: is the column '{heading}' meant as '{meant}'? "
                "Call it that, or remove it."
            )


def _repeats_grid(records: Records, heading: Row, column: str, grid: Grid) -> bool:
    """Whether a column says only what the grid does, as those of an exported table do."""
    facts, terminals = grid.facts, grid.facts.dc_terminals
    readers: dict[str, Callable[[str], Cell]] = {
        "kv": lambda bus: grid.bus(bus).kv,
        "area": facts.areas.get,
        "capacitymw": (facts.capacities or {}).get,
        "dcterminal": lambda bus: None if terminals is None else bus in terminals,
    }
    known = readers.get(key_of(column))
    at, bus_at = heading.cells.index(column), records.columns["bus"]
    cells = ((unprotect(row.cell(bus_at)), unprotect(row.cell(at))) for row in records.rows)
    return known is not None and all(
        text == cell_text(known(grid.bus(bus).id)) for bus, text in cells if text and bus in grid
    )


def _sites(reader: RowReader, grid: Grid, fields: Fields) -> Sites:
    sites = Sites()
    first_rows: dict[str, int] = {}
    for row, values in reader.rows(fields):
        bus, site = values.pop("bus"), Site(**values)
        for cause in _clashes(grid, bus, site, sites.get(bus), first_rows.get(bus)):
            reader.fault(row, cause)
        sites[bus] = _merged(sites.get(bus), site)
        first_rows.setdefault(bus, row.number)
    reader.refuse_faults()
    return sites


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


def _site(grid: Grid, cell: str) -> str:
    try:
        return read_bus(grid, cell)
    except InputError:
        if cell not in grid.substations:
            raise
    bus = grid.ids[grid.substations.index(cell)]
    raise InputError(f"'{cell}' is a substation: give one of its buses, such as {bus}, as 'bus'.")


def _substation(known: set[str], cell: str) -> str | None:
    if cell.startswith(DATE) or is_error_value(cell):
        raise InputError(
            f"the substation is '{cell.removeprefix(DATE)}', a spreadsheet's date or error. "
            "Format the column as text and type it again."
        )
    if (name := plain_id(cell)) in known:
        return name
    if is_missing(cell):
        return None
    return whole_number(cell) or unicodedata.normalize("NFC", name).replace("\xa0", " ")


def _lookalikes(sites: Sites, grid: Grid) -> Iterator[str]:
    """A slip in a name makes two substations of one, and both are paid for."""
    given = {bus: site.substation for bus, site in sites.items() if site.substation}
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(substations_with(grid, given)) if given else ():
        groups.setdefault("".join(name.casefold().split()), []).append(f"'{name}'")
    if alike := [" / ".join(group) for group in groups.values() if len(group) > 1]:
        yield f"These names look alike but are different substations: {listing(alike, 5)}."


def _cost(numbers: NumberColumn, what: str, text: str) -> float | None:
    cost = numbers.read(text, what)
    if cost is not None and cost < 0:
        raise InputError(f"{what} '{text}' is negative.")
    if cost is not None and cost > MAX_COST:
        raise InputError(f"{what} '{text}' is above {MAX_COST:,.0f}: use a larger unit.")
    return cost


def read_status(text: str) -> SiteStatus | None:
    if is_missing(text):
        return None
    if key_of(text) not in _STATUSES:
        raise InputError(f"the status is '{text}': write pinned, forbidden, installed or free.")
    return _STATUSES[key_of(text)]
