"""What the screens that question a plan share: tables, downloads and the study's settings."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pmu_planner.model import Failure, Problem
from pmu_planner.observability import Blackout
from pmu_planner.plan import Conflict, Plan
from pmu_planner.reports import with_titles
from pmu_planner.table import Table, cell_text
from pmu_planner.ui.extent import area_size
from pmu_planner.ui.guard import guarded
from pmu_planner.ui.network import Buses, Edges
from pmu_planner.ui.session import mirrored, workspace
from pmu_planner.ui.widgets import caution, download_table, table
from pmu_planner.verdict import doubling_sentence

SEARCH_SECONDS = 30
"""The longest that a search on these screens runs. The study's time limit can shorten it."""
_SEEN_AT_ONCE = 150


def search_seconds() -> float:
    return min(workspace().settings.time_limit or SEARCH_SECONDS, SEARCH_SECONDS)


def close_up(buses: Iterable[str]) -> Iterable[str]:
    """The buses for the map to move in on: none where the study area is readable at once."""
    return buses if area_size(workspace().problem) > _SEEN_AT_ONCE else ()


def conflict_overlays(conflict: Conflict) -> list[Buses]:
    """Where a request cannot be met, and the forbidden buses that prevent it."""
    return [
        Buses(conflict.label, conflict.unobservable, "red"),
        Buses("Allow one of these", conflict.bans, shape="ring"),
    ]


def failure_overlays(
    problem: Problem, blackout: Blackout, pmus: Collection[str]
) -> tuple[Buses, Buses, Edges]:
    """The buses that a failure excuses, those of these PMUs that it takes, and its circuits."""
    grid, lost, out, excused = problem.grid, blackout.at, [], []
    if blackout.failure is Failure.BRANCH_OUTAGE:
        lost, out = (), [(blackout.at[0], blackout.at[1])]
    for case in problem.outages(blackout.failure):
        if case.name == blackout.case:
            lost = tuple(bus for bus in grid.ids_of(case.silent) if bus in pmus)
            out = [grid.branches[circuit][:2] for circuit in sorted(case.circuits)]
            excused = list(grid.ids_of(case.excused))
    is_substation = blackout.failure is Failure.SUBSTATION_LOSS
    return (
        Buses("Its own buses, excused" if is_substation else "Cut off, excused", excused, "teal"),
        Buses("PMU lost", lost, "red", "square"),
        Edges("Branch out", out, "red", dashed=True),
    )


def offer_substation_loss(plan: Plan) -> None:
    """Where the plan survives PMU losses only by doubling up."""
    if not (doubling := doubling_sentence(plan)):
        return
    safer = replace(plan.problem, survive=plan.problem.survive | {Failure.SUBSTATION_LOSS})
    with caution("doubling", doubling):
        st.button("Plan for substation loss", on_click=workspace().change, args=(safer,))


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
    brief, result = partial(cell_text, most_buses=12), with_titles(result, workspace().problem)
    columns = {}
    for column, heading in headings.items():
        cells = (row[result.columns.index(column)] for row in result.rows)
        columns[heading] = [brief(cell) if isinstance(cell, tuple) else cell for cell in cells]
    return table(columns, **options)


def hand_over(result: Table, name: str, label: str) -> None:
    """Offer a result as a CSV file, and as a part of the report that the planner can choose."""
    if not workspace().solving:  # Or the report's plan may be another by then.
        workspace().findings[name] = result
    download_table(label, f"{name}.csv", lambda: result)
