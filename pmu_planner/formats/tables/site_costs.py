"""The two columns of costs in a sites table, which must be in one currency."""

import re
from collections.abc import Iterator
from functools import partial

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.money import MoneyColumn, currencies_in, is_currency, refuse_mixed
from pmu_planner.formats.tables.records import Records, key_of
from pmu_planner.formats.tables.rows import Fields
from pmu_planner.formats.tables.sheets import WORKBOOK, Row
from pmu_planner.formats.workbook import number_formats
from pmu_planner.model import MAX_COST

_COSTS = {"cost": "the cost", "substation_cost": "the substation's cost"}
_UNITS = ("unit", "units")
_SPLIT = re.compile(r"[^\d.,]*[1-9]\d{0,2},\d{3}(\.\d\d)? ?([€£$]|[A-Z]{3})?")


def cost_columns(records: Records, header: Row, data: bytes) -> dict[str, MoneyColumn]:
    """`data` is the file, since a workbook keeps its currencies in the formats of its cells."""
    sheet, currencies = records.sheet, _stated_currencies(records, header)
    places = [records.columns[role] for role in _COSTS if role in records.columns]
    currencies = currencies.union(*(currencies_in(header.cell(at)) for at in places))
    cells = {role: records.column(role) for role in _COSTS}
    both = MoneyColumn([one for own in cells.values() for one in own], sheet.delimiter, currencies)
    if sheet.delimiter == WORKBOOK and places:
        wanted = {(row.number, at + 1) for row in records.rows for at in places}
        for shown in number_formats(data, sheet.place, sheet.title, wanted):
            # "[$€-407]" is a euro sign with a locale, and "[$-407]" only a locale.
            currencies |= currencies_in(re.sub(r"\[\$([^-\]]*)[^\]]*\]|\\|_.", r"\1", shown))
    refuse_mixed(currencies | both.currencies, sheet.place)
    columns = {role: MoneyColumn(cells[role], sheet.delimiter, both.currencies) for role in _COSTS}
    # A column that does not show its decimal mark goes by the other.
    return {role: own if own.marks else both for role, own in columns.items()}


def cost_fields(columns: dict[str, MoneyColumn]) -> Fields:
    return {role: partial(_cost, columns[role], what) for role, what in _COSTS.items()}


def assumed_note(columns: dict[str, MoneyColumn], place: str) -> tuple[str, ...]:
    """After the costs have been read."""
    for column in columns.values():
        for text, cost in column.assumed.items():
            return (f"Costs in {place} such as '{text}' were read as thousands: {cost:.0f}.",)
    return ()


def _stated_currencies(records: Records, header: Row) -> set[str]:
    """From a column called "currency", or one called "unit" that names any."""
    cells = records.column("currency")
    for at, heading in enumerate(header.cells):
        units = [row.cell(at) for row in records.rows] if key_of(heading) in _UNITS else []
        if not cells and any(currencies_in(unit.lstrip("kKM")) for unit in set(units)):
            cells = units
    stated: set[str] = set()
    for row, cell in zip(records.rows, cells, strict=False):
        if cell and not is_currency(cell):
            cause = f"the currency is '{cell}': write a code such as EUR, and each cost in full."
            raise InputError(records.sheet.fault(row, cause))
        stated |= currencies_in(cell)
    return stated


def split_costs(records: Records, header: Row) -> Iterator[tuple[Row, str]]:
    """The rows in which the comma of an unquoted 15,000 seems to have begun the next cell."""
    if records.sheet.delimiter != ",":
        return
    roles = {at: role for role, at in records.columns.items()}
    for at in (at for at, role in roles.items() if role in _COSTS):
        following = header.cell(at + 1)
        if roles.get(at + 1) in ("bus", "name", "substation"):
            continue
        is_text = not following or re.search("(?i)note|remark|comment", following)
        for row in records.rows:
            one, other = row.cell(at), row.cell(at + 1)
            fits = _SPLIT.fullmatch(f"{one},{other}")
            if fits and (is_text or re.match("0[0-9]0", other)) and row.width <= len(header.cells):
                yield row, f"'{one},{other}' may be one cost or two cells. Write {one}{other}."


def _cost(numbers: MoneyColumn, what: str, text: str) -> float | None:
    cost = numbers.read(text, what)
    if cost is not None and cost < 0:
        raise InputError(f"{what} '{text}' is negative.")
    if cost is not None and cost > MAX_COST:
        raise InputError(f"{what} '{text}' is above {MAX_COST:,.0f}: use a larger unit.")
    return cost
