"""The line of counts that begins many edge lists: "118 186", Matrix Market's "118 118 186"."""

import re

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.tables.records import Records
from pmu_planner.formats.tables.sheets import Row
from pmu_planner.wording import counted

_COUNTS = re.compile(r"(?:p [a-z]+ )?(\d{1,9})(?:(?: \1)? (\d{1,9}))?")
_FEW = 5
"""So few rows can match their first by chance."""


def without_counts_line(records: Records) -> Records:
    """The rows below a first line that counts the buses and branches, if there is one."""
    if len(records.rows) < 2:
        return records
    first, rest = records.rows[0], records._replace(rows=records.rows[1:])
    counts = _COUNTS.fullmatch(" ".join(re.split(r"[\s,;]+", " ".join(first.cells).strip())))
    if not counts or rest.rows[0].width < 2:
        return records
    size, edges = int(counts[1]), int(counts[2]) if counts[2] else None
    ends = {*rest.column("from_bus"), *rest.column("to_bus")}
    numbers = _numbers(ends, size)
    fit = edges in (None, len(rest.rows), len(rest.rows) / 2)
    fit = fit and (numbers is not None or len(ends) == size)
    if (
        edges is None
        or first.width != rest.rows[0].width
        or not first.cells[records.columns["from_bus"]].isdecimal()
    ):
        # It cannot be a branch, but a lone number can be anything.
        is_counts = fit or edges is not None
    else:
        is_counts = _is_no_branch(rest, first, ends, size, edges, fit)
    if not is_counts:
        return records
    sheet, stated = records.sheet, counted(size, "bus")
    stated += "" if edges is None else f" and {counted(edges, 'branch')}"
    if not fit:
        found = f"{counted(len(ends), 'bus')} and {counted(len(rest.rows), 'branch')}"
        cause = f"this seems to count {stated}, but the list has {found}. Is the file cut off?"
        raise InputError(sheet.fault(first, f"{cause} If not, add a header with 'from' and 'to'."))
    limits.check_count(size, limits.MAX_BUSES, "buses", sheet.place)
    note = f"Row {first.number} of {sheet.place} was taken as the counts of {stated}."
    buses = tuple(map(str, numbers)) if numbers and len(ends) < size else ()
    return rest._replace(notes=(*rest.notes, note), buses=buses)


def _numbers(ends: set[str], size: int) -> range | None:
    """The numbers of `size` buses, from 0 or from 1, if all the ends are among them."""
    numbers = range(size) if "0" in ends else range(1, size + 1)
    plain = all(re.fullmatch(r"0|[1-9][0-9]{0,8}", end) and int(end) in numbers for end in ends)
    return numbers if plain else None


def _is_no_branch(
    rest: Records, first: Row, ends: set[str], size: int, edges: int, fit: bool
) -> bool:
    """For a first row of the same shape as the others. Refuses one that may be either."""
    is_full = len(ends) == size or str(size) in ends
    if not fit:
        is_odd = size == edges or (size + 1 < edges <= 3 * size and str(edges) not in ends)
        return is_odd and len(rest.rows) >= _FEW and _numbers(ends, size) is not None
    # As a branch it would be a loop, or lead to a bus far beyond all the others.
    if (
        size == edges
        or sum(map(bool, first.cells)) == 3
        or (str(edges) not in ends and edges > size + 1)
    ):
        return True
    # A list that starts at its lowest bus would hardly put a branch of its highest before that.
    is_sorted = not {"0", "1"}.isdisjoint(rest.values(rest.rows[0]).values())
    if not is_full or (len(rest.rows) < _FEW and not (is_sorted and len(ends) == size > 2)):
        return False
    if len(rest.rows) >= 2 * _FEW and is_sorted:
        return True
    raise InputError(
        rest.sheet.fault(first, "this may be a branch, or the counts of buses and branches. ")
        + "Add a header row that calls the two ends 'from' and 'to', and remove any counts."
    )
