"""How long `verify` takes on the reference optima."""

import sys
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

from benchmarks.page import figure, markdown
from pmu_planner import Status, analysis, load_grid, solve, solve_problem
from tests.reference import reference_problem, reference_results

SOLVE_SECONDS, VERIFY_SECONDS = 10, 60
Row = dict[str, Any]
_SETS: dict[str, tuple[str, Callable[[Row], bool]]] = {
    "The paper's table": ("smith_hicks", lambda row: True),
    "Each rule": ("rule_optima", lambda row: True),
    "PMU loss or branch outage": ("resilient_optima", lambda row: True),
    "Equipment, up to 300 buses": ("equipment_optima", lambda row: row["substations"] < 200),
    "Equipment, larger": ("equipment_optima", lambda row: row["substations"] >= 200),
    "Substation loss or contingencies": ("failure_optima", lambda row: True),
    "Accuracy targets": ("accuracy_optima", lambda row: True),
    "Whole studies, without towers": ("studies", lambda row: "towers" not in row),
}


def _verified(rows: list[Row]) -> Iterator[tuple[str, analysis.Verification | None]]:
    """`None` for a plan that the solver does not prove in time."""
    for row in rows:
        problem, label = reference_problem(row)
        plan = solve_problem(problem, time_limit=SOLVE_SECONDS)
        if plan.status is not Status.OPTIMAL:
            yield label, None
            continue
        found = analysis.verify(plan, time_limit=VERIFY_SECONDS)
        print(f"  {label}: {found.headline} {found.seconds:.2f} s", file=sys.stderr, flush=True)
        if found.confirmed is False or plan.cost != row.get("optimum", plan.cost):
            raise SystemExit(f"{label}: the plan costs {plan.cost}. {found.summary}")
        yield label, found


def confirmations() -> str:
    analysis.verify(solve(load_grid("case14")))  # Imports are not part of it.
    table, notes = [], []
    for title, (name, wanted) in _SETS.items():
        results = list(_verified(list(filter(wanted, reference_results(name)))))
        tried = [(label, found) for label, found in results if found]
        times = sorted((found.seconds, label) for label, found in tried if found.confirmed)
        slowest = f"{figure(times[-1][0])} (`{times[-1][1]}`)"
        middle = figure(median(seconds for seconds, _ in times))
        table.append([title, len(results), len(tried), len(times), middle, slowest])
        notes += [
            [f"`{label}`", f"{found.cost:,}", f"{found.verified_bound:,}"]
            for label, found in tried
            if not found.confirmed
        ]
    columns = ["Optima", "Rows", "Proved by the solver", "Confirmed", "Median (s)", "Slowest (s)"]
    undecided = [markdown(["Not decided", "Cost", "Bound confirmed"], notes)] if notes else []
    return "\n\n".join([markdown(columns, table), *undecided])
