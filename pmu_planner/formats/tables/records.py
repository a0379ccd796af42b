"""A sheet with a header: which column is which, and the rows below it."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.tables.sheets import SPACES, Row, Sheet

MOST_NAMED = 40
"""How many unused columns or attributes a note names before it counts the rest."""
FURTHER = "+"
"""Marks the role of a second or third status, such as "in_service+4" for column 4."""


def key_of(heading: str) -> str:
    """A heading without case, spaces and punctuation: "From Bus #" is "frombus"."""
    return re.sub(r"[\W_]", "", heading.casefold())


class Vocabulary:
    """The names that people give to each column, the most telling first."""

    def __init__(self, **names: str) -> None:
        self._meaning = {
            name: (role, rank)
            for role, synonyms in names.items()
            for rank, name in enumerate(synonyms.split())
        }

    def role(self, heading: str) -> str | None:
        return self._meaning.get(key_of(heading), (None,))[0]

    def columns(self, headings: list[str]) -> dict[str, int]:
        """The place of each known column. Of those that mean the same, only statuses all count."""
        known = ((self._meaning.get(key_of(heading)), at) for at, heading in enumerate(headings))
        found: dict[str, int] = {}
        for (role, _), at in sorted((meaning, at) for meaning, at in known if meaning):
            if found.setdefault(role, at) != at and role.endswith("_service"):
                found[f"{role}{FURTHER}{at}"] = at
        return found


class Records(NamedTuple):
    sheet: Sheet
    columns: Mapping[str, int]
    rows: list[Row]
    notes: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    """The headings of the other columns."""
    unheaded: tuple[int, ...] = ()
    """The numbers of the columns that hold something under no heading."""
    buses: tuple[str, ...] = ()
    """Those that a matrix or a line of counts declares, whether or not a row has them."""

    def values(self, row: Row) -> dict[str, str]:
        return {role: row.cell(at) for role, at in self.columns.items()}

    def column(self, role: str) -> list[str]:
        at = self.columns.get(role)
        return [] if at is None else [row.cell(at) for row in self.rows]


def below_header(sheet: Sheet, at: int, columns: Mapping[str, int]) -> Records:
    """The records under the header in `sheet.rows[at]`. Repeats of the header are dropped."""
    header = sheet.rows[at]
    keys = list(map(key_of, header.cells))
    for column in columns.values():
        if keys.count(keys[column]) > 1:
            cause = f"there are two columns called '{header.cells[column]}'. Rename or remove one."
            raise InputError(sheet.fault(header, cause))
    rows = [row for row in sheet.rows[at + 1 :] if row.cells != header.cells]
    unused = (cell for at, cell in enumerate(header.cells) if cell and at not in columns.values())
    width = max((len(row.cells) for row in rows), default=0)
    blank = {at for at in range(width) if not header.cell(at)}
    filled = {
        at + 1 for row in rows if blank for at, cell in enumerate(row.cells) if cell and at in blank
    }
    return Records(sheet, columns, rows, unused=tuple(unused), unheaded=tuple(sorted(filled)))


def below_title(records: Records, first: Row) -> Records:
    note = f"The text above row {first.number} of {records.sheet.place} was taken as a title."
    return records._replace(notes=(*records.notes, note))


def misshapen_rows(sheet: Sheet, rows: list[Row], model: Row) -> Iterator[tuple[Row, str]]:
    """The rows whose cells cannot be trusted to stand in the columns of `model`, and why."""
    expected = len(model.cells)
    for row in rows:
        count = len(row.cells)
        if count == expected or not sheet.delimiter:
            continue
        sizes = f"it has {count} cells where row {model.number} has {expected}"
        if sheet.delimiter == SPACES:
            yield row, f"{sizes}. Separate the columns with commas, or quote names with spaces."
        elif row.width > expected:
            yield row, f"{sizes}. Put quotes round a cell that holds '{sheet.delimiter}'."
        elif count < expected and _is_cut_off(sheet, row, rows):
            yield row, f"{sizes}, so the file seems to be cut off."


def _is_cut_off(sheet: Sheet, row: Row, rows: list[Row]) -> bool:
    """Whether the file stops in this row, and no other row is as short."""
    if not sheet.ends_mid_line or row is not sheet.rows[-1] or len(rows) == 1:
        return False
    return all(len(other.cells) > len(row.cells) for other in rows[:-1])


def unused_note(records: Records) -> tuple[str, ...]:
    names = [f"'{name}'" for name in records.unused]
    names += [f"column {number} (no heading)" for number in records.unheaded]
    if not names:
        return ()
    return (f"Columns of {records.sheet.place} that were not used: {listing(names, MOST_NAMED)}.",)
