"""A table as HTML, in which every cell is text."""

from html import escape

from pmu_planner.table import Cell, Table, cell_text, heading

_MOST_BUSES_IN_CELL = 40


def html_table(table: Table, most_rows: int | None = None) -> str:
    """Without the columns that are empty throughout."""
    if not (shown := table.filled_columns()):
        return ""
    classes = {at: ' class="number"' * table.is_numeric(at) for at in shown}
    head = "".join(f"<th{classes[at]}>{escape(heading(table.columns[at]))}</th>" for at in shown)
    parts = [f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>"]
    for row in table.rows[:most_rows]:
        cells = "".join(f"<td{classes[at]}>{_cell(row[at])}</td>" for at in shown)
        parts.append(f"<tr>{cells}</tr>")
    return "\n".join([*parts, "</tbody>\n</table>"])


def _cell(cell: Cell) -> str:
    return escape(cell_text(cell, brief=True, most_buses=_MOST_BUSES_IN_CELL))
