"""What a planner says about buses: the sites table, and typed lists."""

from collections.abc import Iterator
from functools import partial
from os import PathLike
from pathlib import Path

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.tables.bus_table import find_header
from pmu_planner.formats.tables.cells import (
    is_missing,
    lookalikes,
    one_spelling,
    plain_name,
    read_flag,
    whole_number,
)
from pmu_planner.formats.tables.deciding import with_deciding_columns
from pmu_planner.formats.tables.doubts import Subject
from pmu_planner.formats.tables.records import (
    key_of,
    unused_note,
)
from pmu_planner.formats.tables.rows import Fields, RowReader, read_bus, records_about, sheet_of
from pmu_planner.formats.tables.site_columns import (
    CHOICES,
    SITE_COLUMNS,
    bus_apart_from_substation,
    refuse_misspelt,
    repeats_grid,
)
from pmu_planner.formats.tables.site_costs import (
    assumed_note,
    cost_columns,
    cost_fields,
    split_costs,
)
from pmu_planner.formats.tables.typed_lists import listed_buses
from pmu_planner.model import Grid, Site, SiteStatus
from pmu_planner.model.sites import INTACT, NEEDS
from pmu_planner.model.validation import substations_with
from pmu_planner.verdict import inner_place

_STATUS_WORDS = {
    SiteStatus.FREE: "free allowed candidate chosen",
    SiteStatus.PINNED: "pinned pin fixed",
    SiteStatus.FORBIDDEN: "forbidden forbid banned ban",
    SiteStatus.INSTALLED: "installed existing",
}
_STATUSES = {word: status for status, words in _STATUS_WORDS.items() for word in words.split()}
# "No" could mean that the bus is forbidden, that it needs no observing, or that its row is void.
_SITES = Subject(
    "remove the rows that do not count, or write pinned, forbidden or installed under 'status'",
    uses_statuses=False,
    also_deciding="(is|has)?(pmu)?(installed|existing|pinned|pin|forbidden|forbid|banned|exempt)"
    "(pmu)?|haspmu",
)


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
    sheet = sheet_of(data, name, grid, SITE_COLUMNS, ("sites", "placement"))
    header = find_header(sheet, SITE_COLUMNS)
    if header is None:
        raise InputError(f"{sheet.place} needs a header row with a column called 'bus'.")
    heading = sheet.rows[header[0]]
    records = records_about(grid, sheet, *header)
    records = records._replace(columns=bus_apart_from_substation(dict(records.columns), heading))
    if records.unused and records.columns.keys().isdisjoint(CHOICES):
        raise InputError(f"{sheet.place} has none of the columns {listing(CHOICES)}.")
    refuse_misspelt(records)
    with_deciding_columns(records, heading, _SITES)
    costs = cost_columns(records, heading, data)
    fields: Fields = {
        "bus": partial(_site, grid),
        **cost_fields(costs),
        "status": read_status,
        "observe": _need,
        "zero_injection": partial(read_flag, what="zero_injection"),
        "substation": partial(_substation, set(grid.substations)),
    }
    reader = RowReader(records, heading)
    for row, cause in split_costs(records, heading):
        reader.fault(row, cause)
    sites = _sites(reader, grid, fields)
    unused = tuple(one for one in records.unused if not repeats_grid(records, heading, one, grid))
    sites.notes = (*sheet.notes, *unused_note(records._replace(unused=unused)))
    sites.notes += (*_lookalikes(sites, grid), *assumed_note(costs, sheet.place))
    return sites


def parse_buses(text: str, grid: Grid) -> tuple[str, ...]:
    """The buses in a typed list, in the grid's order. Quote an id that holds a comma."""
    return grid.in_order(listed_buses(text, grid))


def _sites(reader: RowReader, grid: Grid, fields: Fields) -> Sites:
    sites = Sites()
    first_rows: dict[str, int] = {}
    for row, values in reader.rows(fields):
        bus, need = values.pop("bus"), values.pop("observe")
        site = _merged(Site(**values), need)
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
    for column in CHOICES if earlier else ():
        fields = (column, "is_excused") if column == "observe" else (column,)
        pairs = ((getattr(earlier, field), getattr(site, field)) for field in fields)
        if any(None not in (old, new) and old != new for old, new in pairs):
            yield f"bus {bus} has another {column} in row {earlier_row}."


def _merged(earlier: Site | None, site: Site) -> Site:
    if earlier is None:
        return site
    return earlier._replace(**{key: new for key, new in site._asdict().items() if new is not None})


def _need(cell: str) -> Site:
    if key_of(cell) in (INTACT, "intactonly", "excused"):
        return NEEDS[INTACT]
    try:
        flag = read_flag(cell, "observe")
    except InputError:
        raise InputError(f"observe is '{cell}': write yes, no or {INTACT}.") from None
    return Site() if flag is None else NEEDS[flag]


def _site(grid: Grid, cell: str) -> str:
    try:
        return read_bus(grid, cell)
    except InputError:
        if cell not in grid.substations or grid.matches(cell):
            raise
    bus = grid.ids[grid.substations.index(cell)]
    raise InputError(f"'{cell}' is a substation: give one of its buses, such as {bus}, as 'bus'.")


def _substation(known: set[str], cell: str) -> str | None:
    if (name := plain_name(cell, "substation")) in known:
        return name
    if is_missing(cell):
        return None
    return whole_number(cell) or one_spelling(name)


def _lookalikes(sites: Sites, grid: Grid) -> Iterator[str]:
    """A slip in a name makes two substations of one, and both are paid for."""
    given = {bus: site.substation for bus, site in sites.items() if site.substation}
    if given and (alike := lookalikes(dict.fromkeys(substations_with(grid, given)))):
        yield f"These names look alike but are different substations: {listing(alike, 5)}."


def read_status(text: str) -> SiteStatus | None:
    if is_missing(text):
        return None
    if key_of(text) not in _STATUSES:
        raise InputError(f"the status is '{text}': write pinned, forbidden, installed or free.")
    return _STATUSES[key_of(text)]
