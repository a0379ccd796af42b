"""The columns that decide whether a row counts. In every table, each is used or refused.

A column is used where its heading says what it decides and its cells can all be read. Any other
is refused if its cells look like a decision, unless its heading names a mere fact about the row.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.tables import headings
from pmu_planner.formats.tables.cells import is_missing, is_no, is_yes
from pmu_planner.formats.tables.records import FURTHER, Records, key_of, misshapen_rows
from pmu_planner.formats.tables.service import in_service, is_status, says_in_service, says_out
from pmu_planner.formats.tables.sheets import DATE, Row

MOST_IN_ROW = 100
"""How many circuits, meters or PMUs one row can stand for."""
_SMALL = 4
"""Whole numbers up to this may be counts under any heading."""
_DOUBTFUL = re.compile(
    r"planned|proposed|future|underconstruction|mothballed|isolated|unused|rejected"
    r"|excluded?|skip|ignored?|forbidden|free|candidate|nopmu|not(built|used|chosen|selected)"
    r"|drop|remove|delete|nc|normallyopen"
)


class Subject(NamedTuple):
    """What the rows of a table are."""

    advice: str
    """How to say in this table that a row does not count."""
    nouns: str = ""
    """A pattern for what a column can count, as in "number of circuits". Empty if nothing."""
    is_equipment: bool = False
    """A short list, in which any row could be wrong. A grid is not all out of service."""
    uses_statuses: bool = True
    also_deciding: str = ""
    """A pattern for headings under which even a yes in every row cannot be passed over."""


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    is_first: bool = False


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
    return (_count(values["count"]) or 0) if "count" in values else 1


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
    if any(_count(cell) is None for cell in filled):
        return None
    if headings.is_count(column.heading, subject.nouns):
        return "count"
    # Under "PMU", 1, 2, 3 are more likely the PMUs' own numbers.
    is_mark = subject.is_equipment and headings.is_mark(column.heading, subject.nouns)
    return "count" if is_mark and not _is_numbering(column) else None


def _unclear(column: Column, role: str) -> Iterator[tuple[int, str]]:
    """The cells of a used column that could mean either, by their place in it."""
    cells, distinct = column.cells, set(column.cells)
    if role == "count":
        # Beside "x" or 1 a blank means none, but beside 2 it may mean one.
        if "" in distinct and any((_count(cell) or 0) > 1 for cell in distinct):
            yield cells.index(""), f"'{column.heading}' is empty. Write a number, or 0 for none."
    elif role == "kind":
        for cell in sorted(filter(_speaks_against, distinct)):
            yield cells.index(cell), f"the kind '{cell}' is a status: give it under 'in_service'."
    elif role.startswith("in_"):
        if "" in distinct and any(map(says_in_service, distinct)):
            cause = "the status is empty, while other rows have one. Write 1 (in service) or 0"
            yield cells.index(""), f"{cause} under '{column.heading}'."
        # A second column called "state" can also say Texas.
        is_loose = key_of(column.heading) in ("state", "st", "service")
        for cell in sorted(distinct):
            if is_missing(cell) or says_in_service(cell) or says_out(cell):
                continue
            if is_loose and not _DOUBTFUL.fullmatch(key_of(cell)):
                continue
            yield cells.index(cell), f"the status is '{cell}': write yes or no, or 1 or 0."


def may_decide(column: Column, subject: Subject, *, trusts_facts: bool = True) -> bool:
    """Whether a column that is not used could say that some rows do not count, or count twice."""
    heading, distinct = column.heading, set(column.cells)
    filled = {cell for cell in distinct if not is_missing(cell)}
    if not filled or headings.is_information(heading):
        return False
    if subject.also_deciding and re.fullmatch(subject.also_deciding, key_of(heading)):
        return not all(map(is_no, filled))
    if headings.is_bus_type(heading) and not subject.nouns and filled <= {*"1234"}:
        return "4" in filled  # MATPOWER's and PSS/E's code for an isolated bus
    if trusts_facts and headings.is_fact(heading, of_grid=not subject.is_equipment):
        return False
    has_gaps = len(filled) < len(distinct)
    if _is_headed_as_deciding(column, subject, filled, has_gaps):
        return True
    if _is_numbering(column):
        return False
    return _look_like_marks(filled, has_gaps, subject) or _look_like_counts(
        filled, has_gaps, heading, subject
    )


def _is_headed_as_deciding(
    column: Column, subject: Subject, filled: set[str], has_gaps: bool
) -> bool:
    """For a heading that speaks of a status or a count, over cells that could not all be read."""
    heading, role = column.heading, headings.status_role(column.heading)
    if all(map(is_no if role == "out_of_service" else says_in_service, filled)) and not has_gaps:
        return False
    if role == "out_of_service":
        return not all(map(is_no, filled))
    if role and any(_count(cell.removeprefix("-")) in range(_SMALL + 1) for cell in filled):
        return True
    if subject.nouns and headings.is_count(heading, subject.nouns):
        return any(map(_is_number_or_date, filled))
    if subject.is_equipment and headings.mentions(heading, subject.nouns):
        return has_gaps or any(map(is_no, filled))
    if headings.is_about_status(heading) and not all(map(_is_number_or_date, filled)):
        return subject.is_equipment or has_gaps or len(filled) > 1
    return False


def _look_like_marks(filled: set[str], has_gaps: bool, subject: Subject) -> bool:
    """Such as "removed", "PMU" beside "RTU", a star beside blanks, or "yes" beside "later"."""
    if any(map(_speaks_against, filled)):
        return True
    if not 1 < len(filled) + has_gaps <= 2 * _SMALL:
        return False
    words = {cell.split()[0].rstrip(",:") for cell in filled}
    # In capitals, NO is Norway.
    if any(word.casefold() in ("yes", "true", "false") or word == "No" for word in words):
        return True
    if subject.is_equipment and any(re.fullmatch(subject.nouns, one.casefold()) for one in filled):
        return True
    return all(re.fullmatch(r"[^\w€£$¥%]|[xXyY1]", word) for word in words)


def _look_like_counts(filled: set[str], has_gaps: bool, heading: str, subject: Subject) -> bool:
    """Yes and no are counts of 1 and 0."""
    counts = {_count(cell) for cell in filled}
    known = {number for number in counts if number is not None}
    if None in counts:
        # A relaxed solution has fractions between its zeros and ones.
        are_shares = all(re.fullmatch(r"0([.,]\d+)?|1([.,]0+)?", cell) for cell in filled)
        in_words = {_count(cell) for cell in filled if cell.isalpha()}
        return {0, 1} <= in_words or (subject.is_equipment and are_shares and 0 in known)
    if max(known) > _SMALL or (max(known) > 1 and headings.is_ordinal(heading)):
        return False
    if known == {0}:
        in_words_only = not any(map(_is_number_or_date, filled))
        return subject.is_equipment or (in_words_only and (has_gaps or not heading))
    if known == {1}:
        return has_gaps
    return 0 in known or subject.is_equipment


def _is_number_or_date(cell: str) -> bool:
    return bool(re.match(rf"[\d.,-]|{DATE}", cell))


def _speaks_against(cell: str) -> bool:
    if not cell[:1].isalpha():
        return False
    return (is_status(cell) and says_out(cell)) or bool(_DOUBTFUL.fullmatch(key_of(cell)))


def _is_numbering(column: Column) -> bool:
    """Whether the cells number the rows, as a person does or as the index of a pandas frame."""
    cells = column.cells
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    numbers = sorted(map(int, cells))
    if column.is_first and not column.heading:
        return len(set(numbers)) == len(numbers)
    in_a_run = all(map(int.__eq__, numbers, count(numbers[0])))
    return in_a_run and (numbers[0] == 1 or len(numbers) > _SMALL)


def _count(cell: str) -> int | None:
    """A yes, a no or a whole number, also as a solver prints it: -0.0 or 0.9999999."""
    if is_yes(cell) or is_no(cell):
        return int(is_yes(cell))
    if cell.casefold() == "pmu":
        return 1
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        return None
    is_whole = -1 < number <= MOST_IN_ROW and abs(number - round(number)) < 1e-5
    return round(number) if is_whole and round(number) >= 0 else None


def _refusal(column: Column, at: int, subject: Subject) -> str:
    values = [f"'{cell[:30]}'" if cell else "blanks" for cell in dict.fromkeys(column.cells)]
    named = f"the column '{column.heading}'" if column.heading else f"column {at + 1} (no heading)"
    return (
        f"{named} holds {listing(values, 4)}, and may decide which rows count. If it does, "
        f"{subject.advice}. If not, remove it or begin its heading with 'info'."
    )
