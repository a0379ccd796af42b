"""Finding the two ends of a branch in a sheet, under a header or without one."""

import re
from collections import Counter
from itertools import product

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.tables.cells import whole_number, without_grouping
from pmu_planner.formats.tables.counts_line import without_counts_line
from pmu_planner.formats.tables.deciding import with_deciding_columns
from pmu_planner.formats.tables.doubts import Column, Subject, may_decide
from pmu_planner.formats.tables.links import BRANCH_NAMES
from pmu_planner.formats.tables.records import (
    Records,
    Vocabulary,
    below_header,
    below_title,
    key_of,
    misshapen_rows,
)
from pmu_planner.formats.tables.service import in_service, is_status
from pmu_planner.formats.tables.sheets import SPACES, Row, Sheet

HEADER_ROWS = 100
"""How far down a header can stand."""
_ADD_HEADER = "Add a header row that calls the two ends 'from' and 'to'."
_BRANCHES = Subject(
    "call it 'in_service' with 1 or 0 in every row, or 'parallel' for a number of circuits",
    "circuit|line|branch|parallel",
)


def _names_of_end(sides: str, others: str) -> str:
    """Numbers rank above names, for a sheet that has both."""
    nouns = ("bus", "node", "", "substation", "station", "vertex", "end")
    endings = ("number", "num", "no", "nr", "id", "", "name")
    names = (
        name + ending
        for ending, side, noun in product(endings, sides.split(), nouns)
        for name in (side + noun, noun + side)
        if len(name + ending) > 1
    )
    return " ".join([*dict.fromkeys(names), others])


_COLUMNS = Vocabulary(
    from_bus=_names_of_end("from f fr source src start sending origin", "hvbus von desde"),
    to_bus=_names_of_end("to t target dst dest destination end receiving", "lvbus nach hasta"),
    third_bus="mvbus tertiary tertiarybus lastbusnumber",
    **BRANCH_NAMES,
)
# These could also be the names of buses, so they count as a header only if no bus looks like them.
_PAIRS = [("bus1id", "bus2id")] + [
    (noun + one, noun + other)
    for noun in (
        "bus",
        "node",
        "substation",
        "station",
        "vertex",
        "end",
        "terminal",
        "id",
        "n",
        "v",
        "",
    )
    for one, other in ("01", "12", "ab", "ij", "uv", "ft", "st")
    if noun or one.isalpha()
]


def looks_like_header(cells: list[str]) -> bool:
    return _header_columns(cells) is not None


def names_both_ends(sheet: Sheet) -> bool:
    """Whether a header says "from" and "to", as the labels of a matrix never would."""
    headers = (_COLUMNS.columns(row.cells[:HEADER_ROWS]) for row in sheet.rows[:HEADER_ROWS])
    return any({"from_bus", "to_bus"} <= columns.keys() for columns in headers)


def headed_records(sheet: Sheet) -> Records | None:
    """The branches under the sheet's header, or `None` if it has no header of a branch list."""
    for at, row in enumerate(sheet.rows[:HEADER_ROWS]):
        columns = _header_columns(row.cells)
        if columns is None or _could_be_branch(sheet, row, columns):
            continue
        records = _without_comments(below_header(sheet, at, columns))
        _check_shape(records, row)
        _check_titles(records, sheet.rows[:at])
        if any(cell.strip("0.") for cell in records.column("third_bus")):
            cause = "a branch list cannot hold three-winding transformers. Use a RAW file for them."
            raise InputError(sheet.fault(row, cause))
        records = with_deciding_columns(records, row, _BRANCHES)
        return below_title(records, row) if at else records
    return None


def _header_columns(cells: list[str]) -> dict[str, int] | None:
    columns = _COLUMNS.columns(cells)
    if "from_bus" in columns and "to_bus" in columns:
        return columns
    keys = list(map(key_of, cells))
    for one, other in _PAIRS:
        if one in keys and other in keys:
            return {**columns, "from_bus": keys.index(one), "to_bus": keys.index(other)}
    return None


def _could_be_branch(sheet: Sheet, row: Row, columns: dict[str, int]) -> bool:
    """Whether "Bus1,Bus2" or "A,B" is one more row among "Bus2,Bus3" or "B,C"."""
    ends = columns["from_bus"], columns["to_bus"]
    if _COLUMNS.role(row.cells[ends[0]]) or row.is_comment:
        return False
    if any(_is_heading(sheet, row, at) for at in range(row.width) if at not in ends):
        return False
    stem = key_of(row.cells[ends[0]])[:-1]
    alike = re.compile(rf"{stem}(\d+|[a-z])" if stem else "[a-z]")
    others = (other for other in sheet.rows if other is not row)
    return any(alike.fullmatch(key_of(other.cell(end))) for other in others for end in ends)


def _is_heading(sheet: Sheet, row: Row, column: int) -> bool:
    """Whether a cell is a known heading that is not also a value, or a word above numbers."""
    cell = row.cells[column]
    if _COLUMNS.role(cell) and not is_status(cell):
        return True
    return cell[:1].isalpha() and sheet.rows[-1].cell(column).lstrip("-")[:1].isdigit()


def _without_comments(records: Records) -> Records:
    comments = [row for row in records.rows if row.is_comment]
    if not comments:
        return records
    rows = [row for row in records.rows if not row.is_comment]
    ends = records.columns["from_bus"], records.columns["to_bus"]
    # Where buses or branches are called "#1" and "#2", the sign begins no comment.
    if not rows or any(row.cell(ends[1]).startswith("#") for row in records.rows):
        return records
    skipped = listing(str(row.number) for row in comments)
    note = f"Rows of {records.sheet.place} skipped as comments: {skipped}."
    return records._replace(rows=rows, notes=(*records.notes, note))


def _check_shape(records: Records, model: Row) -> None:
    sheet = records.sheet
    for row, cause in misshapen_rows(sheet, records.rows, model):
        raise InputError(sheet.fault(row, cause))
    ends = records.columns["from_bus"], records.columns["to_bus"]
    for row in records.rows:
        if not (row.cell(ends[0]) and row.cell(ends[1])):
            raise InputError(
                sheet.fault(row, "a branch needs a bus at each end. ")
                + "Is the file cut off? A bus without branches belongs in the bus table."
            )


def _check_titles(records: Records, above: list[Row]) -> None:
    """Sorting a sheet can leave its header in the middle, with branches above it."""
    ends = records.columns["from_bus"], records.columns["to_bus"]
    buses = {*records.column("from_bus"), *records.column("to_bus")} if above else set()
    for row in above:
        if all(row.cell(end) in buses or _is_number(row.cell(end)) for end in ends):
            cause = "this looks like a branch, but it is above the header. Move the header up."
            raise InputError(records.sheet.fault(row, cause))


def headless_records(sheet: Sheet) -> Records:
    """The first two columns as the ends, unless the sheet could be something else."""
    filled = [row for row in sheet.rows if row.width > 1 and not row.is_comment] or sheet.rows
    first = min(next(at for at, cell in enumerate(row.cells) if cell) for row in filled)
    records = Records(sheet, {"from_bus": first, "to_bus": first + 1}, sheet.rows)
    records = _without_titles(without_counts_line(_without_comments(records)))
    rows = records.rows
    if not rows or rows[0].width < 2:
        raise InputError(f"{sheet.place} is not a grid file: it has no list of branches.")
    if doubt := _doubt(records):
        raise InputError(f"{sheet.place} is not clearly a branch list: {doubt}. {_ADD_HEADER}")
    _check_shape(records, rows[0])
    note = f"{sheet.place} has no header: its first two columns were taken as the ends of branches"
    note += ", and the others were not used." if rows[0].width > first + 2 else "."
    return records._replace(notes=(*records.notes, note))


def _without_titles(records: Records) -> Records:
    """Drop the leading lines of prose: rows of another width that hold no bus number."""
    sheet, rows = records.sheet, records.rows
    usual = Counter(row.width for row in reversed(rows)).most_common(1)[0][0]

    def is_title(row: Row) -> bool:
        if sheet.delimiter == SPACES:
            return (
                row.width != usual
                and not _is_number(row.cells[0])
                and _is_number(rows[-1].cells[0])
            )
        return sum(map(bool, row.cells)) == 1 and not any(map(_is_number, row.cells))

    start = next((at for at, row in enumerate(rows) if not is_title(row)), len(rows))
    if not 0 < start < len(rows):
        return records
    return without_counts_line(below_title(records._replace(rows=rows[start:]), rows[start]))


def _doubt(records: Records) -> str | None:
    """Why a sheet without a known header may be something other than a list of ends."""
    rows, start = records.rows, records.columns["from_bus"]
    ones, others = records.column("from_bus"), records.column("to_bus")
    top, buses = (ones[0], others[0]), {*ones[1:], *others[1:]}
    shown = f"row {rows[0].number} begins with '{top[0][:30]}' and '{top[1][:30]}'"
    if buses.isdisjoint(top) and not all(map(_is_number, top)):
        return f"{shown}, which are neither known headings nor buses of other rows"
    if any(re.fullmatch(r"-?\d+[.,]\d+", bus) and not whole_number(bus) for bus in buses):
        return "its first two columns hold fractions"
    if len({row.width for row in rows if row.width > 1}) > 1:
        return "its rows differ in length"
    for column in range(start + 2, rows[0].width):
        cells = [row.cell(column) for row in rows]
        if column == start + 2 and _may_be_ends(cells, ones, others):
            return "its first three columns could be a branch's own number and its two ends"
        if may_decide(Column("", cells), _BRANCHES) or not all(map(_attributes_in_service, cells)):
            return f"column {column + 1} may say which branches are in service"
        if records.sheet.delimiter == SPACES and any(cell[:1].isalpha() for cell in cells):
            return "it has more than two words to a line"
    return None


def _may_be_ends(third: list[str], first: list[str], second: list[str]) -> bool:
    if len(set(first)) < len(first) or len(set(third)) == 1:
        return False
    return not set(third).isdisjoint(second) and all(
        _is_number(cell) == _is_number(second[0]) for cell in third
    )


def _attributes_in_service(cell: str) -> bool:
    """False for attributes such as {'in_service': False}, which networkx writes after an edge."""
    if not cell.startswith("{"):
        return True
    pairs = re.findall(r"""['"]([^'"]+)['"]: ['"]?([^'",}]*)""", cell)
    roles = _COLUMNS.columns([name for name, _ in pairs])
    return in_service({role: pairs[at][1] for role, at in roles.items()})


def _is_number(cell: str) -> bool:
    return cell.isdigit() or bool(whole_number(cell) or without_grouping(cell))
