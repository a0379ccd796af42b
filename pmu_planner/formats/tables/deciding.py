"""The columns that decide whether a row counts. In every table, each is used or refused.

A column is used where its heading says what it decides and its cells can all be read. Any other
is refused if its cells look like a decision, unless its heading names a mere fact about the row.
"""

from collections.abc import Iterator

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.tables import headings
from pmu_planner.formats.tables.cells import is_missing, is_no, is_yes
from pmu_planner.formats.tables.doubts import (
    DOUBTFUL,
    Column,
    Subject,
    count_of,
    is_numbering,
    may_decide,
    speaks_against,
)
from pmu_planner.formats.tables.records import FURTHER, Records, key_of, misshapen_rows
from pmu_planner.formats.tables.service import in_service, says_in_service, says_out
from pmu_planner.formats.tables.sheets import Row


def with_deciding_columns(
    records: Records, header: Row, subject: Subject, *, trusts_facts: bool = True
) -> Records:
    """The records, with roles for the other columns that decide. See `in_service` and `copies`.

    Without `trusts_facts`, not even a heading such as "observed" excuses a column of yes and no.
    """
    sheet, columns = records.sheet, dict(records.columns)
    misshapen = {row.number for row, _ in misshapen_rows(sheet, records.rows, header)}
    rows = [row for row in records.rows if row.number not in misshapen]
    faults = []
    for at in range(max((len(row.cells) for row in rows), default=0)):
        role = next((role for role, place in records.columns.items() if place == at), None)
        if role and not (FURTHER in role or role in ("in_service", "kind")):
            continue
        column = Column(header.cell(at), [row.cell(at) for row in rows], at == 0)
        if role is None and (role := _role(column, subject, columns)):
            columns[role if role == "count" else f"{role}{FURTHER}{at}"] = at
        if role is None and may_decide(column, subject, trusts_facts=trusts_facts):
            faults.append(sheet.fault(header, _refusal(column, at, subject)))
        elif role:
            faults += [sheet.fault(rows[row], why) for row, why in _unclear(column, role)][:1]
    if faults:
        raise InputError(*faults)
    used = {header.cell(at) for at in columns.values()}
    unused = tuple(one for one in records.unused if one not in used)
    return records._replace(columns=columns, unused=unused)


def copies(records: Records, row: Row) -> int:
    """How many times a row counts."""
    values = records.values(row)
    if not in_service(values):
        return 0
    return (count_of(values["count"]) or 0) if "count" in values else 1


def counting(records: Records, header: Row) -> Records:
    """Without the rows that do not count, which may name what is out of service in the grid too."""
    misshapen = {row.number for row, _ in misshapen_rows(records.sheet, records.rows, header)}
    rows = [row for row in records.rows if row.number in misshapen or copies(records, row)]
    return records._replace(rows=rows)


def left_out_note(records: Records) -> tuple[str, ...]:
    if not (rows := [str(row.number) for row in records.rows if not copies(records, row)]):
        return ()
    which = f"row {rows[0]}" if len(rows) == 1 else f"rows {listing(rows)}"
    return (f"Left out {which} of {records.sheet.place}, marked as not counting.",)


def _role(column: Column, subject: Subject, taken: dict[str, int]) -> str | None:
    """What the column is for, if that is beyond doubt."""
    filled = {cell for cell in column.cells if not is_missing(cell)}
    if not filled or not subject.uses_statuses:
        return None
    role = headings.status_role(column.heading)
    if role == "in_service" and all(says_in_service(one) or says_out(one) for one in filled):
        return role
    if role == "out_of_service" and all(is_yes(one) or is_no(one) for one in filled):
        return role
    if not subject.nouns or not taken.keys().isdisjoint(("count", "parallel")):
        return None
    if any(count_of(cell) is None for cell in filled):
        return None
    if headings.is_count(column.heading, subject.nouns):
        return "count"
    # Under "PMU", 1, 2, 3 are more likely the PMUs' own numbers.
    is_mark = subject.is_equipment and headings.is_mark(column.heading, subject.nouns)
    return "count" if is_mark and not is_numbering(column) else None


def _unclear(column: Column, role: str) -> Iterator[tuple[int, str]]:
    """The cells of a used column that could mean either, by their place in it."""
    cells, distinct = column.cells, set(column.cells)
    if role == "count":
        # Beside "x" or 1 a blank means none, but beside 2 it may mean one.
        if "" in distinct and any((count_of(cell) or 0) > 1 for cell in distinct):
            yield cells.index(""), f"'{column.heading}' is empty. Write a number, or 0 for none."
    elif role == "kind":
        for cell in sorted(filter(speaks_against, distinct)):
            yield cells.index(cell), f"the kind '{cell}' is a status: give it under 'in_service'."
    elif role.startswith("in_"):
        gaps = sorted(cells.index(cell) for cell in distinct if is_missing(cell))
        if gaps and any(map(says_in_service, distinct)):
            cause = "the status is empty, while other rows have one. Write 1 (in service) or 0"
            yield gaps[0], f"{cause} under '{column.heading}'."
        # A second column called "state" can also say Texas.
        is_loose = key_of(column.heading) in ("state", "st", "service")
        for cell in sorted(distinct):
            if is_missing(cell) or says_in_service(cell) or says_out(cell):
                continue
            if is_loose and not DOUBTFUL.fullmatch(key_of(cell)):
                continue
            yield cells.index(cell), f"the status is '{cell}': write yes or no, or 1 or 0."


def _refusal(column: Column, at: int, subject: Subject) -> str:
    values = [f"'{cell[:30]}'" if cell else "blanks" for cell in dict.fromkeys(column.cells)]
    named = f"the column '{column.heading}'" if column.heading else f"column {at + 1} (no heading)"
    return (
        f"{named} holds {listing(values, 4)}, and may decide which rows count. If it does, "
        f"{subject.advice}. If not, remove it or begin its heading with 'info'."
    )
