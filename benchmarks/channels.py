"""PMUs with few channels, on the graphs of Lucci, Delle Donne and Escalante."""

import sys
from itertools import groupby
from statistics import geometric_mean
from typing import Any

from benchmarks.page import SHARED_GRIDS, figure, markdown
from pmu_planner import Grid, Plan, Status, load_grid, solve
from tests.reference import reference_grid, reference_results

SECONDS = 60
LARGE = "case6470rte", "case9241pegase"


def _solved(grid: Grid, row: dict[str, Any]) -> tuple[Plan, float]:
    """The plan, and when the first one had been checked."""
    print(f"  {row['case']}, {row['channels']} channels", file=sys.stderr, flush=True)
    reports: list[float] = []
    plan = solve(
        grid,
        row["rule"],
        channels=row["channels"],
        time_limit=SECONDS,
        progress=lambda one: reports.append(one.solve_seconds),
    )
    least, most = (row.get("optimum") or row[name] for name in ("lower_bound", "best_found"))
    if plan.count < least or plan.lower_bound > most:
        raise SystemExit(f"{plan.count} PMUs and a bound of {plan.lower_bound} contradict {row}.")
    return plan, min([*reports, plan.solve_seconds])


def _cell(plan: Plan, row: dict[str, Any]) -> str:
    published = figure(row["seconds"]) if "optimum" in row else "open"
    if plan.status is not Status.OPTIMAL:
        return f"{plan.count}, gap {plan.gap:.2%} ({published})"
    return f"{plan.count} in {figure(plan.solve_seconds)} ({published})"


def channel_limits(*, large: bool) -> str:
    if not (SHARED_GRIDS / "channels").is_dir():
        raise SystemExit("This section needs the graphs in ../shared/grids/channels.")
    solve(load_grid("case30"), "zero-injection", channels=2)  # Imports are not part of it.
    rows, times = [], []
    for case, group in groupby(reference_results("channel_optima"), lambda row: row["case"]):
        if (case in LARGE) != large:
            continue
        results = list(group)
        grid = reference_grid(results[0])
        plans, firsts = zip(*(_solved(grid, row) for row in results), strict=True)
        cells = [*map(_cell, plans, results), *[""] * (6 - len(results))]
        rows.append([f"`{case}`", *cells, figure(max(firsts))])
        times += [
            (plan.solve_seconds, row["seconds"])
            for plan, row in zip(plans, results, strict=True)
            if "optimum" in row
        ]
    ours, theirs = (figure(1000 * geometric_mean(one)) for one in zip(*times, strict=True))
    table = markdown(["Graph", "1 channel", *"23456", "Latest first plan (s)"], rows)
    mean = f"Over the {len(times)} published optima, the geometric mean"
    return f"{table}\n\n{mean} is {ours} ms, against {theirs} ms†."
