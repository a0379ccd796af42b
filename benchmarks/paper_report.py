"""The results of `paper_tables`, as Markdown tables and as CSV."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from benchmarks.page import figure, machine, markdown
from pmu_planner.table import Cell, Table

RELAXATION = "relaxation"
NOT_RUN = "not run"


class Published(NamedTuple):
    """One grid of `tests/data/smith_hicks.toml`."""

    title: str
    sizes: Mapping[str, int]
    optimum: int
    seconds: Mapping[str, float]
    separations: Mapping[str, int]
    case: str | None = None
    shared: str | None = None


class Outcome(NamedTuple):
    finished: bool
    seconds: float
    bound: float
    pmus: int | None = None
    rows_added: int | None = None

    def __str__(self) -> str:
        found = f"{self.pmus} PMUs, " if self.pmus is not None else ""
        ending = "done in" if self.finished else "timed out after"
        return f"{found}bound {self.bound:g}, {ending} {figure(self.seconds)} s"


class Row(NamedTuple):
    published: Published
    sizes: Mapping[str, int]
    outcomes: dict[str, Outcome]


Columns = dict[str, Callable[[Row], object]]


def csv_table(rows: list[Row], time_limit: float) -> Table:
    """One line for each run."""
    columns = (
        "grid buses edges junctions initial_rows method status pmus lower_bound seconds rows_added "
        "time_limit published_optimum published_seconds_other_hardware published_rows_added"
    )
    lines: list[list[Cell]] = []
    for published, sizes, outcomes in rows:
        for method, run in outcomes.items():
            theirs = published.seconds.get(method)
            status = "finished" if run.finished else "time-out"
            added = None if method.startswith("infection") else run.rows_added
            measured = status, run.pmus, run.bound, round(run.seconds, 5), added, time_limit
            quoted = "time-out" if theirs == math.inf else theirs, published.separations.get(method)
            lines.append(
                [published.title, *sizes.values(), method, *measured, published.optimum, *quoted]
            )
    return Table("The paper's tables", columns.split(), lines)


def render(rows: list[Row], skipped: list[str], time_limit: float) -> str:
    instances: Columns = {
        "Buses (n)": lambda row: f"{row.sizes['buses']:,}",
        "Edges (m)": lambda row: f"{row.sizes['edges']:,}",
        "Junctions (J)": lambda row: f"{row.sizes['junctions']:,}",
        "Initial rows": lambda row: row.sizes["initial_rows"],
        "Optimum": _optimum,
        "Published optimum": lambda row: row.published.optimum,
        "LP bound": _relaxed_bound,
    }
    separation = {
        **_times("min-weight"),
        **_rows_added("min-weight"),
        **_times("min-cardinality"),
        **_rows_added("min-cardinality"),
        "`fast`": lambda row: _time(row, "fast"),
        "Rows": lambda row: _added(row, "fast"),
    }
    models = {
        **_times("infection"),
        **_times("infection-junctions"),
        **_times("min-cardinality"),
        "`fast`": lambda row: _time(row, "fast"),
        "`fast` against `min-cardinality`": speed_up,
    }
    footnote = "† Published by Smith and Hicks: other hardware, and Gurobi."
    parts = [
        f"Measured on {machine()}, with a limit of {time_limit:g} s for each run.",
        *(f"{title} was skipped, because its grid was not at hand." for title in skipped),
        "## The grids",
        _markdown(rows, instances),
        "## Model 2 against Model 3",
        _markdown(rows, separation),
        footnote,
        "## The infection model against the set cover model",
        _markdown(rows, models),
        footnote,
    ]
    return "\n\n".join(parts)


def speed_up(row: Row) -> str:
    """If `min-cardinality` timed out, the true figure is larger than the one measured."""
    fast, slow = row.outcomes.get("fast"), row.outcomes.get("min-cardinality")
    if not (fast and slow and fast.finished):
        return "unknown"
    ratio = slow.seconds / fast.seconds
    times = f"{math.floor(ratio):,}" if ratio >= 10 else f"{math.floor(10 * ratio) / 10}"
    return f"{'' if slow.finished else 'over '}{times} times"


def _times(method: str) -> Columns:
    def published(row: Row) -> str:
        seconds = row.published.seconds.get(method)
        return NOT_RUN if seconds is None else "time-out" if math.isinf(seconds) else f"{seconds:g}"

    return {f"`{method}`": lambda row: _time(row, method), f"Paper†|{method}": published}


def _rows_added(method: str) -> Columns:
    return {
        f"Rows|{method}": lambda row: _added(row, method),
        f"Paper's rows|{method}": lambda row: row.published.separations.get(method, ""),
    }


def _time(row: Row, method: str) -> str:
    if (run := row.outcomes.get(method)) is None:
        return NOT_RUN
    return figure(run.seconds) if run.finished else f"time-out ({run.pmus} / {run.bound:g})"


def _added(row: Row, method: str) -> object:
    return row.outcomes[method].rows_added if method in row.outcomes else ""


def _optimum(row: Row) -> str:
    proved = {run.pmus for run in row.outcomes.values() if run.finished and run.pmus is not None}
    return " or ".join(map(str, sorted(proved))) or "not proved"


def _relaxed_bound(row: Row) -> str:
    if (run := row.outcomes.get(RELAXATION)) is None:
        return NOT_RUN
    return f"{run.bound:g}" if run.finished else f"at least {run.bound:g} (time-out)"


def _markdown(rows: list[Row], columns: Columns) -> str:
    """Where two columns share a heading, their keys differ after a bar."""
    return markdown(
        ["Grid", *(key.partition("|")[0] for key in columns)],
        ([row.published.title, *(cell(row) for cell in columns.values())] for row in rows),
    )
