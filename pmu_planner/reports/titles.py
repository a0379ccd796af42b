"""From a table for programs to one for readers: substations by title, and costs in a currency."""

from collections.abc import Sequence

from pmu_planner.model import Failure, Problem
from pmu_planner.model.siting import with_title
from pmu_planner.table import Cell, Table, Verbatim, heading
from pmu_planner.verdict import currency_of


def with_titles(table: Table, problem: Problem) -> Table:
    """The table with each substation's title in place of its key."""
    if not {"substation", "case"}.intersection(table.columns):
        return table

    def titled(row: Sequence[Cell]) -> tuple[Cell, ...]:
        record, changes = dict(zip(table.columns, row, strict=False)), {}
        if isinstance(key := record.get("substation"), str):
            changes["substation"] = title = problem.substation_title(key)
            if isinstance(element := record.get("element"), str):
                changes["element"] = with_title(element, key, title)
        if record.get("failure") == Failure.SUBSTATION_LOSS and (lost := record.get("case")):
            changes["case"] = problem.substation_title(str(lost))
        return tuple(map(changes.get, table.columns, row))

    shown = table._replace(rows=list(map(titled, table.rows)))
    return without(shown, "substation_name") if "substation" in table.columns else shown


def with_currency(table: Table, problem: Problem, currency: str) -> Table:
    """The table with the currency in the heading of each column of costs."""
    if not (currency := currency_of(problem, currency)):
        return table
    columns = [
        Verbatim(f"{heading(name)} ({currency})") if name.endswith("cost") else name
        for name in table.columns
    ]
    return table._replace(columns=columns)


def without(table: Table, *columns: str) -> Table:
    kept = [at for at, column in enumerate(table.columns) if column not in columns]
    rows = [[row[at] for at in kept] for row in table.rows]
    return table._replace(columns=[table.columns[at] for at in kept], rows=rows)
