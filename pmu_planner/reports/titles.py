"""From a table for programs to one for readers: substations by title, and costs in a currency."""

from collections.abc import Sequence

from pmu_planner.model import Failure, Problem
from pmu_planner.table import Cell, Table, Verbatim, heading
from pmu_planner.verdict import currency_of


def with_titles(table: Table, problem: Problem) -> Table:
    """The table with each substation's title in place of its key."""
    columns = list(table.columns)
    if not {"substation", "case"}.intersection(columns):
        return table

    def titled(row: Sequence[Cell]) -> tuple[Cell, ...]:
        lost = "failure" in columns and row[columns.index("failure")] == Failure.SUBSTATION_LOSS
        keys = ("substation", "case") if lost else ("substation",)
        return tuple(
            problem.substation_title(cell) if column in keys and isinstance(cell, str) else cell
            for column, cell in zip(columns, row, strict=True)
        )

    shown = table._replace(rows=list(map(titled, table.rows)))
    return without(shown, "substation_name") if "substation" in columns else shown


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
