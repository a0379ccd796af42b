"""What the screens that question a plan share: tables, downloads and the study's settings."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pmu_planner.plan import Conflict
from pmu_planner.table import Table, cell_text
from pmu_planner.ui.extent import area_size
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.network import Buses
from pmu_planner.ui.session import mirrored, workspace
from pmu_planner.ui.widgets import download_table, table

SEARCH_SECONDS = 30
"""The longest that a search on these screens runs. The study's time limit can shorten it."""
_SEEN_AT_ONCE = 150


def search_seconds() -> float:
    return min(workspace().settings.time_limit or SEARCH_SECONDS, SEARCH_SECONDS)


def close_up(buses: Iterable[str]) -> Iterable[str]:
    """The buses for the map to move in on: none where the study area is readable at once."""
    return buses if area_size(workspace().problem) > _SEEN_AT_ONCE else ()


def conflict_overlays(conflict: Conflict) -> list[Buses]:
    """Where a request cannot be met, and the bans that stand in its way."""
    return [
        Buses(conflict.label, conflict.unobservable, "red"),
        Buses("Free one of these", conflict.bans, shape="ring"),
    ]


@guarded
def store(**values: Any) -> None:
    """Change settings that a saved study holds, and that do not bear on its plan."""
    workspace().settings = replace(workspace().settings, **values)


def number_setting(name: str, value: float, label: str, **options: Any) -> None:
    def apply(entered: float) -> None:
        store(**{name: entered})

    mirrored(st.number_input, f"setting.{name}", value, apply, label, width=150, **options)


def problem_switch(
    label: str, is_on: bool, field: str, value: Callable[[bool], object], hint: str
) -> None:
    """A toggle for a field of the request, to which `value` gives its new value."""

    @guarded
    def apply(wanted: bool) -> None:
        work = workspace()
        work.change(replace(work.problem, **{field: value(wanted)}))  # type: ignore[arg-type]

    mirrored(st.toggle, f"switch.{label}", is_on, apply, label, help=hint)


def show_table(result: Table, headings: Mapping[str, str], **options: Any) -> int | None:
    """Show the columns that `headings` names, under those headings. Returns the selected row."""
    brief = partial(cell_text, most_buses=12)
    columns = {}
    for column, heading in headings.items():
        cells = (row[result.columns.index(column)] for row in result.rows)
        columns[heading] = [brief(cell) if isinstance(cell, tuple) else cell for cell in cells]
    return table(columns, **options)


def hand_over(result: Table, name: str, label: str) -> None:
    """Offer a result as a CSV file, and add it to the study's report."""
    workspace().findings[name] = result
    download_table(label, f"{name}.csv", lambda: result)
