"""Regenerate the two tables of Smith and Hicks, with the default method beside them.

python -m benchmarks.paper_tables [--time-limit S] [--grids TITLE ...] [--methods NAME ...]
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.page import CHECKOUT, SHARED_GRIDS, with_section
from benchmarks.paper_report import RELAXATION, Outcome, Published, Row, csv_table, render
from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, to_csv
from pmu_planner.model import Grid, Method, Problem
from pmu_planner.plan import Status
from pmu_planner.solver import solve, warm_up
from pmu_planner.solver.paper import relaxation_bound
from pmu_planner.structure import junction_partition, special_fort_neighbourhoods
from tests.reference import reference_grids

PAGE = CHECKOUT / "docs" / "reference" / "paper-tables.md"
METHODS = [*map(str, Method), RELAXATION]
SHORT_SECONDS, SHORT_REPEATS = 1.0, 5
"""A short run is mostly noise, so it is repeated and the median is taken."""


def published_grids() -> list[Published]:
    return [Published(**entry) for entry in reference_grids("smith_hicks")]


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    titles = [published.title for published in published_grids()]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--time-limit", type=float, default=300, help="seconds for each run (default: 300)")
    add("--grids", nargs="+", choices=titles, default=titles, metavar="TITLE", help=str(titles))
    add("--methods", nargs="+", choices=METHODS, default=METHODS)
    western = SHARED_GRIDS / "us_western.csv"
    add("--us-western", type=Path, default=western, help="that grid's branch list")
    add("--csv", type=Path, default=PAGE.with_suffix(".csv"), help="the CSV file to write")
    add("--page", type=Path, default=PAGE, help="the Markdown page to write")
    return parser.parse_args(arguments)


def run_once(grid: Grid, method: str, time_limit: float) -> Outcome:
    if method == RELAXATION:
        relaxed = relaxation_bound(Problem(grid), time_limit=time_limit)
        return Outcome(relaxed.complete, relaxed.seconds, relaxed.bound)
    plan = solve(grid, method=method, time_limit=time_limit)
    added = plan.row_count - plan.initial_rows
    finished = plan.status is Status.OPTIMAL
    return Outcome(finished, plan.solve_seconds, plan.lower_bound, plan.count, added)


def measure(grid: Grid, method: str, time_limit: float) -> Outcome:
    runs = [run_once(grid, method, time_limit)]
    if runs[0].finished and runs[0].seconds < SHORT_SECONDS:
        runs += [run_once(grid, method, time_limit) for _ in range(SHORT_REPEATS - 1)]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def sizes_of(grid: Grid) -> dict[str, int]:
    return {
        "buses": len(grid.buses),
        "edges": len(grid.circuits),
        "junctions": len(junction_partition(grid).junctions),
        "initial_rows": len(special_fort_neighbourhoods(grid)),
    }


def disagreements(row: Row) -> Iterator[str]:
    """Where a measured fact contradicts the paper."""
    title, optimum = row.published.title, row.published.optimum
    if row.sizes != row.published.sizes:
        yield f"{title} has {row.sizes}; the paper has {row.published.sizes}."
    for method, outcome in row.outcomes.items():
        if outcome.bound > optimum + 1e-6 or (outcome.pmus or optimum) < optimum:
            yield f"{method} on {title} gave {outcome}; the paper's optimum is {optimum}."


def save(options: argparse.Namespace, rows: list[Row], skipped: list[str]) -> None:
    page = with_section(PAGE, "tables", render(rows, skipped, options.time_limit))
    options.page.write_text(page, encoding="utf-8", newline="\n")
    options.csv.write_bytes(to_csv(csv_table(rows, options.time_limit)))


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(arguments)
    chosen = [published for published in published_grids() if published.title in options.grids]
    print("Loading the solvers", file=sys.stderr)
    warm_up()
    for method in options.methods:
        run_once(load_grid("case14"), method, options.time_limit)
    rows: list[Row] = []
    skipped = []
    for number, published in enumerate(chosen, 1):
        place = f"[{number}/{len(chosen)}] {published.title}"
        try:
            grid = load_grid(published.case or options.us_western)
        except InputError as error:
            print(f"{place} is skipped: {error}", file=sys.stderr)
            skipped.append(published.title)
            continue
        rows.append(row := Row(published, sizes_of(grid), {}))
        for method in options.methods:
            print(f"{place}, {method}: ", end="", file=sys.stderr, flush=True)
            row.outcomes[method] = outcome = measure(grid, method, options.time_limit)
            print(outcome, file=sys.stderr)
            # An interrupted benchmark keeps what it has measured.
            save(options, rows, skipped)
    save(options, rows, skipped)
    print(f"Wrote {options.page} and {options.csv}", file=sys.stderr)
    faults = [fault for row in rows for fault in disagreements(row)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
