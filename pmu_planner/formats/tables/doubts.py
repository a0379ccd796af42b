"""Whether the cells of a column that is not used look like a decision about their rows."""

import re
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from pmu_planner.formats.tables import headings
from pmu_planner.formats.tables.cells import is_missing, is_no, is_yes
from pmu_planner.formats.tables.records import key_of
from pmu_planner.formats.tables.service import is_status, says_in_service, says_out
from pmu_planner.formats.tables.sheets import DATE

MOST_IN_ROW = 100
"""How many circuits, meters or PMUs one row can stand for."""
_SMALL = 4
"""Whole numbers up to this may be counts under any heading."""
DOUBTFUL = re.compile(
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
    if is_numbering(column):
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
    if role and any(count_of(cell.removeprefix("-")) in range(_SMALL + 1) for cell in filled):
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
    if any(map(speaks_against, filled)):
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
    counts = {count_of(cell) for cell in filled}
    known = {number for number in counts if number is not None}
    if None in counts:
        # A relaxed solution has fractions between its zeros and ones.
        are_shares = all(re.fullmatch(r"0([.,]\d+)?|1([.,]0+)?", cell) for cell in filled)
        in_words = {count_of(cell) for cell in filled if cell.isalpha()}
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


def speaks_against(cell: str) -> bool:
    if not cell[:1].isalpha():
        return False
    return (is_status(cell) and says_out(cell)) or bool(DOUBTFUL.fullmatch(key_of(cell)))


def is_numbering(column: Column) -> bool:
    """Whether the cells number the rows, as a person does or as the index of a pandas frame."""
    cells = column.cells
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    numbers = sorted(map(int, cells))
    if column.is_first and not column.heading:
        return len(set(numbers)) == len(numbers)
    in_a_run = all(map(int.__eq__, numbers, count(numbers[0])))
    return in_a_run and (numbers[0] == 1 or len(numbers) > _SMALL)


def count_of(cell: str) -> int | None:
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
