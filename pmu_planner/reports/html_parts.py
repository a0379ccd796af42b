"""The pieces of HTML that the report is made of. Each escapes the text that it is given."""

from collections.abc import Iterable
from html import escape

from pmu_planner.reports.html_table import html_table
from pmu_planner.table import Table

_MOST_ROWS = 500
"""Of a table that the caller adds."""


def section(heading: str, *parts: str, kind: str = "") -> str:
    """`parts` are HTML. `kind` is a class in `report.css`."""
    opening = f'<section class="{kind}">' if kind else "<section>"
    return "\n".join(filter(None, [opening, f"<h2>{escape(heading)}</h2>", *parts, "</section>"]))


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def terms(facts: Iterable[tuple[str, str]]) -> str:
    items = (f"<div><dt>{escape(term)}</dt><dd>{escape(text)}</dd></div>" for term, text in facts)
    return "\n".join(["<dl>", *items, "</dl>"])


def table_section(table: Table, kind: str = "") -> str:
    return section(table.title, paragraph(table.note), html_table(table), kind=kind)


def shortened_section(table: Table) -> str:
    cut = f"These are the first {_MOST_ROWS} of {len(table.rows):,} rows. Its CSV has all."
    note = f"{table.note} {cut}".strip() if len(table.rows) > _MOST_ROWS else table.note
    return table_section(table._replace(rows=table.rows[:_MOST_ROWS], note=note))
