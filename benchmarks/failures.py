"""A substation's loss and lists of contingencies: the reference optima, and a long list."""

import random
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from statistics import median
from typing import TypeVar

from benchmarks.page import figure, markdown
from pmu_planner import Grid, Problem, Status, load_grid, solve, solve_problem
from pmu_planner.formats import to_csv
from pmu_planner.formats.contingencies import read_contingencies
from pmu_planner.model import Listed
from pmu_planner.model.contingencies import Contingencies
from pmu_planner.observability import objections
from pmu_planner.table import Table
from tests.reference import reference_problem, reference_results

SECONDS, CASES = 5, 10_000
Value = TypeVar("Value")


def _optima() -> Iterator[list[object]]:
    for name, rows in groupby(reference_results("failure_optima"), lambda row: row["file"]):
        times = []
        for row in rows:
            problem, label = reference_problem(row)
            plan = solve_problem(problem, time_limit=SECONDS)
            print(f"  {label}: {plan.solve_seconds:.2f} s", file=sys.stderr, flush=True)
            if plan.status is not Status.OPTIMAL or plan.cost != row["optimum"]:
                raise SystemExit(f"{label}: {plan.status} at {plan.cost} after {SECONDS} s.")
            times.append(plan.solve_seconds)
        yield [f"`{name}`", len(times), figure(median(times)), figure(max(times))]


def _con_file(grid: Grid) -> bytes:
    """One case in ten is a busbar fault. The others open up to three circuits of one bus."""
    rng, lines = random.Random(0), []
    for number in range(CASES):
        bus = rng.randrange(len(grid.buses))
        own = grid.branches_at[bus]
        lines.append(f"CONTINGENCY 'Case {number}'")
        if number % 10 == 0:
            lines.append(f"DISCONNECT BUS {grid.ids[bus]}")
        for place in rng.sample(own, min(len(own), 1 + number % 3)) if number % 10 else ():
            one, other = grid.ids_of(grid.ends[place])
            circuit = grid.branches_between(*grid.ends[place]).index(place) + 1
            lines.append(f"OPEN BRANCH FROM BUS {one} TO BUS {other} CKT {circuit}")
        lines.append("END")
    return "\n".join([*lines, "END"]).encode()


def _table(cases: Contingencies) -> bytes:
    rows = [(name, one.kind.value, *one[1:]) for name, elements in cases for one in elements]
    return to_csv(Table("Contingencies", ("name", "kind", "bus", "to", "circuit"), rows))


def _long_list() -> list[list[str]]:
    grid, rows = load_grid("case9241pegase"), []

    def timed(step: str, work: Callable[[], Value]) -> Value:
        start = time.process_time()
        value = work()
        rows.append([step, figure(time.process_time() - start)])
        return value

    con_file, pmus = _con_file(grid), solve(grid, "zero-injection").pmus
    cases = timed("Read the `.con` file", lambda: read_contingencies(con_file, "list.con", grid))
    table = _table(cases)
    again = timed("Read the table", lambda: read_contingencies(table, "list.csv", grid))
    if len(cases) != CASES or again != cases:
        raise SystemExit("The two files do not give the cases that were written.")
    problem = timed(
        "Validate the cases, as opening a study does",
        lambda: Problem(grid, "zero-injection", contingencies=list(cases)),
    )
    timed("Find each case's islands", lambda: problem.outages(Listed.CONTINGENCY))
    timed("Check a plan against every case", lambda: list(objections(problem, pmus)))
    timed("Change a pin", lambda: replace(problem, pinned=pmus[:1]).outages(Listed.CONTINGENCY))
    return rows


def optima_and_long_list() -> str:
    solve(load_grid("case14"), survive="substation-loss")  # Imports are not part of it.
    optima = markdown(["Grid", "Optima proved", "Median (s)", "Slowest (s)"], _optima())
    return f"{optima}\n\n{markdown([f'{CASES:,} cases', 'CPU time (s)'], _long_list())}"
