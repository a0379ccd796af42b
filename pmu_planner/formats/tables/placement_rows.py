"""Which rows of a placement, an equipment list or a plain list of buses stand for PMUs."""

import re
from contextlib import suppress
from math import isclose

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.bus_table import find_header
from pmu_planner.formats.tables.cells import is_no, is_yes
from pmu_planner.formats.tables.deciding import with_deciding_columns
from pmu_planner.formats.tables.doubts import Subject
from pmu_planner.formats.tables.headings import is_fact
from pmu_planner.formats.tables.money import MoneyColumn
from pmu_planner.formats.tables.records import Records, Vocabulary, key_of
from pmu_planner.formats.tables.rows import names_bus, records_about
from pmu_planner.formats.tables.service import says_in_service, says_out
from pmu_planner.formats.tables.sheets import SPACES, Row, Sheet
from pmu_planner.formats.tables.site_columns import SITE_NAMES
from pmu_planner.formats.tables.sites import read_status
from pmu_planner.model import Grid, SiteStatus

COLUMNS = Vocabulary(**SITE_NAMES, currents="currents wiring wiredto")
_READ = ("bus", "name", "status", "currents")
_PMUS = Subject(
    "call it 'pmu' with 1 or 0 in every row, 'count' for numbers of PMUs, or 'status' with "
    "chosen, installed or free",
    "pmu|device",
    is_equipment=True,
)
_SUMMED = re.compile("cost|price|channels")
_EXPORTED = ("phase", "order", "observedafterphase")
"""Headings of our own tables that are not known as facts, but need no note either."""
_NEW = ("chosen", "selected", "new", "planned", "proposed", "pmu")


def placement_rows(sheet: Sheet, grid: Grid) -> tuple[Records, Row]:
    """The records, and the row whose shape they should have."""
    header = find_header(sheet, COLUMNS)
    heading = sheet.rows[header[0] if header else 0]
    # Such a row was split at spaces, or is all that there is.
    is_loose = sheet.delimiter == SPACES or heading is sheet.rows[-1]
    if header is None or (is_loose and names_bus(heading.cells, grid)):
        records = Records(sheet, {"bus": 0}, _plain_list(sheet, grid))
        _refuse_flags_as_buses(records)
        return records, (records.rows or sheet.rows)[0]
    read = {role: at for role, at in header[1].items() if role in _READ}
    records = _without_sums(records_about(grid, sheet, header[0], read), heading)
    _refuse_flags_as_buses(records)
    # A table of all the buses is no list of PMUs, so something in it must tell which have one.
    lists_all = len(set(records.column("bus"))) >= len(grid.buses) - len(grid.internal_buses) > 2
    records = with_deciding_columns(records, heading, _PMUS)
    if records.columns.keys() <= {"bus", "name"} and lists_all:
        with_deciding_columns(records, heading, _PMUS, trusts_facts=False)
    if "count" not in records.columns:
        _refuse_blank_statuses(records, heading, lists_all)
    unused = (
        one
        for one in records.unused
        if not is_fact(one, of_grid=False) and key_of(one) not in _EXPORTED
    )
    return records._replace(unused=tuple(unused)), heading


def placed(text: str) -> SiteStatus | None:
    """Whether a row's status gives a new PMU (as `PINNED`), an installed one, or none."""
    if not text or key_of(text) in _NEW:
        return SiteStatus.PINNED
    if says_out(text):
        return None
    if says_in_service(text) and key_of(text) not in ("installed", "existing", "available"):
        return SiteStatus.PINNED
    status = read_status(text)
    return status if status in (SiteStatus.PINNED, SiteStatus.INSTALLED) else None


def _without_sums(records: Records, heading: Row) -> Records:
    """The row of totals, where its label went with the column `item`."""
    summed = {at for at, cell in enumerate(heading.cells) if _SUMMED.search(key_of(cell))}
    sums = [
        row
        for row in records.rows
        if all(at in summed for at, cell in enumerate(row.cells) if cell)
    ]
    if len(sums) != 1 or not ("status" in records.columns or _adds_up(records, sums[0])):
        return records
    note = f"Row {sums[0].number} of {records.sheet.place} has no bus, and was taken as the totals."
    rows = [row for row in records.rows if row is not sums[0]]
    return records._replace(rows=rows, notes=(*records.notes, note))


def _adds_up(records: Records, total: Row) -> bool:
    at = total.width - 1
    cells = [row.cell(at) for row in records.rows]
    column = MoneyColumn(cells, records.sheet.delimiter)
    with suppress(InputError):
        everything = sum(column.read(cell, "") or 0 for cell in cells)
        return isclose(everything, 2 * (column.read(total.cell(at), "") or 0))
    return False


def _refuse_flags_as_buses(records: Records) -> None:
    cells = records.column("bus")
    are_flags = (
        all(is_yes(cell) or is_no(cell) for cell in cells) and "status" not in records.columns
    )
    if are_flags and len(cells) > len(set(cells)) > 1 and "currents" not in records.columns:
        raise InputError(
            f"{records.sheet.place} seems to say yes or no for each bus, without naming the buses. "
            "Give it the columns 'bus' and 'pmu', or list only the buses that have a PMU."
        )


def _refuse_blank_statuses(records: Records, heading: Row, lists_all: bool) -> None:
    """A blank is a new PMU beside installed ones, or in a row that was added to an export."""
    statuses = records.column("status")
    given = set(map(key_of, filter(None, statuses)))
    if "" not in statuses or not (given or lists_all):
        return
    is_export = not {"neighbours", "item"}.isdisjoint(map(key_of, heading.cells))
    if lists_all or not (is_export or given <= {"installed", "existing"}):
        cause = "the status is empty, so the bus may or may not have a PMU. Write chosen or free."
        raise InputError(records.sheet.fault(records.rows[statuses.index("")], cause))


def _whole_name(row: Row, grid: Grid) -> str | None:
    """The one bus that a row gives, if spaces or commas in its name have split it into cells."""
    cells = row.cells[: row.width]
    if len(cells) < 2:
        return None
    spellings = [glue.join(cells) for glue in (" ", ", ", ",")]
    if all(map(grid.has_id, cells)):
        return spellings[0] if grid.has_id(spellings[0]) else None
    return next(filter(grid.matches, spellings), None)


def _plain_list(sheet: Sheet, grid: Grid) -> list[Row]:
    """A row for each bus of a single column, or of a single line."""
    rows = [row for row in sheet.rows if not row.is_comment or grid.matches(row.cells[0])]
    names = [_whole_name(row, grid) for row in rows]
    are_words = sheet.delimiter == SPACES and all(row.cells[0].isalpha() for row in rows)
    if any(names) or (are_words and len(rows) > 1):
        glue = sheet.delimiter if sheet.delimiter == SPACES else ", "
        return [
            Row(row.number, [name or glue.join(filter(None, row.cells))])
            for row, name in zip(rows, names, strict=True)
        ]
    if len(rows) > 1 and any(sum(map(bool, row.cells)) > 1 for row in rows):
        raise InputError(f"{sheet.place} needs a header row with a column called 'bus'.")
    return [Row(row.number, [cell]) for row in rows for cell in row.cells if cell]
