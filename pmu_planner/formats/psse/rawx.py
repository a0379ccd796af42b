"""RAWX: the records of a RAW file as JSON tables, each with `fields` and `data`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.json_text import parse_json
from pmu_planner.formats.nested import leaves
from pmu_planner.formats.psse.rawx_tables import IRRELEVANT, TABLES, Table
from pmu_planner.formats.psse.records import Case, Element, Layout, Record, Substation, Unknown
from pmu_planner.formats.psse.values import number_in, whole_in

_PARTS = {"fields", "data"}
_DECIDING = ("STAT", "IDE", "K", "PL")
_PLACE_COLUMN = re.compile(r".*(?:bus|node)(?:_?(?:\d|[ijk]|fr|from|to))?|from|to|[ijk]")
_STATUS_COLUMN = re.compile(r"st|state|status|in_?service|open|closed|enabled|active")


def parse_rawx(text: str, name: str) -> Case:
    case = Case(name, "PSS/E RAWX")
    content = _load(text, name)
    network = content.pop("network", None) if isinstance(content, dict) else None
    if not isinstance(network, dict) or "bus" not in network:
        raise InputError(f"{name} is not a RAWX grid: it has no 'network' with a 'bus' table.")
    for table in [key for key in TABLES if key in network]:
        for element in _elements(case, table, network.pop(table)):
            case.add(TABLES[table].section, element)
    for header in case.records("header"):
        case.take_header(header)
    _gather_converters(case)
    _gather_substations(case)
    for table, value in [*network.items(), *content.items()]:
        if table not in IRRELEVANT:
            _pass_over(case, table, value)
    return case


def _load(text: str, name: str) -> Any:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        counts = Counter(key.lower() for key, _ in pairs)
        if repeated := [f"'{key}'" for key, count in counts.items() if count > 1]:
            raise InputError(f"{name} gives {listing(repeated)} more than once.")
        return {key.lower(): value for key, value in pairs}

    return parse_json(text, name, object_pairs_hook=once_each, strict=False)


def _table(case: Case, table: str, content: object) -> tuple[list[str], list[list[str]]]:
    where = f"{case.name}, table '{table}'"
    if not content:
        return [], []
    parts = content if isinstance(content, dict) else {}
    fields, data = parts.get("fields"), parts.get("data") or []
    if not isinstance(fields, list) or not isinstance(data, list) or parts.keys() - _PARTS:
        raise InputError(f"{where}: it should hold the lists 'fields' and 'data', and no more.")
    columns = [_text(field).lower() for field in fields]
    if len(set(columns)) < len(columns):
        raise InputError(f"{where}: a field is listed more than once.")
    # A table of one row may give it without the outer list.
    rows = data if not data or isinstance(data[0], list) else [data]
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list):
            raise InputError(f"{where}, row {number}: it should be a list of values.")
    return columns, [list(map(_text, row)) for row in rows]


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(int(value))
    return "" if value is None else "[…]"


def _elements(case: Case, name: str, content: object) -> Iterator[Element]:
    table = TABLES[name]
    columns, rows = _table(case, name, content)
    if not rows:
        return
    if missing := [f"'{column}'" for column in table.required.split() if column not in columns]:
        raise InputError(f"{case.name}, table '{name}': the field {listing(missing)} is missing.")
    _report_columns(case, name, columns, rows)
    layouts = []
    for at in range(len(table.records)):
        places = {f: columns.index(c) for f, c in table.columns(at).items() if c in columns}
        layouts.append(Layout(case, f"{name} row", places))
    for number, row in enumerate(rows, 1):
        row = _with_one_rating(columns, row)
        element = [Record(layout, number, row) for layout in layouts]
        if any(row[len(columns) :]):
            _pass_surplus(element[0], table, columns)
        two_windings = name == "transformer" and element[0].bus("K", 0) == "0"
        yield element[:-1] if two_windings else element


def _with_one_rating(columns: list[str], row: list[str]) -> list[str]:
    """Some programs write a switch's 3 or 12 ratings under the one field that names their set."""
    surplus = len(row) - len(columns)
    if "rsetnam" in columns and surplus in (2, 11):
        at = columns.index("rsetnam")
        if all(not value or number_in(value) is not None for value in row[at : at + surplus + 1]):
            return row[:at] + row[at + surplus :]
    return row


def _pass_surplus(record: Record, table: Table, columns: list[str]) -> None:
    """Values beyond the fields are not read, unless the graph may depend on one."""
    deciding = [column for field, column in table.columns(0).items() if field in _DECIDING]
    if lacking := [f"'{column}'" for column in deciding if column not in columns]:
        raise record.fault(
            f"it has more values than the table has fields, and one may be {lacking[0]}; "
            "name every value in 'fields'"
        )
    record.remark("Values beyond the table's fields were not read")


def _report_columns(case: Case, name: str, columns: list[str], rows: list[list[str]]) -> None:
    for at, column in enumerate(columns):
        if TABLES[name].knows(column):
            continue
        what = f"the unknown field '{column}' of table '{name}'"
        if _STATUS_COLUMN.fullmatch(column) or _PLACE_COLUMN.fullmatch(column):
            raise InputError(f"{case.name}: {what} may change the topology; rename or delete it.")
        # A load of zero is no injection, unless its size stands in this column.
        sized = [row for row in rows if name == "load" and any(map(number_in, row[at : at + 1]))]
        place = columns.index("ibus") if sized else 0
        buses = (whole_in(value) for row in sized for value in row[place : place + 1])
        case.unknown.append(Unknown(what, set(filter(None, buses))))


def _gather_converters(case: Case) -> None:
    links = {element[0].text("ID"): element for element in case.elements["multi-terminal DC"]}
    for converter in case.records("converter"):
        if converter.text("ID") not in links:
            raise converter.fault(f"the link '{converter.text('ID')}' is not in table 'ntermdc'")
        links[converter.text("ID")].append(converter)
    for head, *converters in case.elements["multi-terminal DC"]:
        if len(converters) < head.number("NCONV"):
            raise head.fault("some of its converters are not in table 'ntermdcconv'")


def _gather_substations(case: Case) -> None:
    parts: defaultdict[str, tuple[list[Record], ...]] = defaultdict(lambda: ([], [], []))
    heads = {head.bus("IS"): head for head in case.records("substation")}
    for at, kind in enumerate(("node", "breaker", "terminal")):
        for record in case.records(kind):
            if record.bus("IS") not in heads:
                raise record.fault(f"substation {record.bus('IS')} is not in table 'sub'")
            parts[record.bus("IS")][at].append(record)
    case.substations += [Substation(head, *parts[number]) for number, head in heads.items()]


def _pass_over(case: Case, name: str, content: object) -> None:
    values = [value for value in leaves(content) if isinstance(value, str)]
    if isinstance(content, dict) and content.keys() == _PARTS:
        columns, rows = _table(case, name, content)
        places = [at for at, column in enumerate(columns) if _PLACE_COLUMN.fullmatch(column)]
        if rows and len(places) > 1:
            raise InputError(
                f"{case.name}: the unknown table '{name}' may join buses; move its rows to a "
                "table that PSS/E has, or delete it."
            )
        # Without a column that is plainly a bus, any number could be one.
        values = [v for row in rows for at, v in enumerate(row) if at in places or not places]
    if values:
        numbers = set(filter(None, map(whole_in, values)))
        case.unknown.append(Unknown(f"the unknown table '{name}'", numbers))
