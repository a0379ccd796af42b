"""Prices, channels, failures and a target together, as a utility asks for them."""

import random
import sys
from dataclasses import replace
from typing import Any

from benchmarks.page import figure, markdown
from pmu_planner import Plan, Problem, Status, load_grid, solve_problem
from pmu_planner.wording import amount
from tests.reference import reference_problem, reference_results

EARLY, SECONDS = 5, 60
SMALL: list[tuple[str, str, dict[str, Any]]] = [
    ("case118", "1 channel", {"channels": 1}),
    ("case300", "1 channel", {"channels": 1}),
    ("case300", "2 channels", {"channels": 2}),
    ("case24_ieee_rts", "0.5%, 2 PMUs a bus", {"max_error": 0.005, "pmus_per_bus": 2}),
]


def _with_towers(problem: Problem, count: int) -> Problem:
    grid, rng = problem.grid, random.Random(0)
    hubs = [bus for bus in problem.required.nonzero()[0] if len(grid.branches_at[bus]) > 3]
    pairs = (rng.sample(grid.branches_at[rng.choice(hubs)], 2) for _ in range(count))
    towers = {
        f"Tower {number}": [("branch", *grid.branches[one][:2]) for one in pair]
        for number, pair in enumerate(pairs)
    }
    return replace(problem, contingencies=towers)


def _row(row: dict[str, Any]) -> list[object]:
    problem, label = reference_problem(row)
    problem = _with_towers(problem, row.get("towers", 0))
    grid = [f"`{row['file']}`", *[f"area {row.get('area')}"] * ("area" in row)]
    grid += [f"from {row.get('min_kv')} kV"] * ("min_kv" in row)
    asked = ["4 channels"] * ("channels" in row) + [kind.noun for kind in sorted(problem.survive)]
    asked += ["1%"] * bool(problem.max_error) + ["100 towers"] * bool(problem.contingencies)
    cells: list[object] = [", ".join(grid), ", ".join(asked)]
    plan = early = solve_problem(problem, time_limit=EARLY)
    if early.status is Status.FEASIBLE:
        plan = solve_problem(problem, time_limit=SECONDS)
    print(f"  {label}: {plan.cost} over {plan.lower_bound}", file=sys.stderr, flush=True)
    if plan.status is Status.INFEASIBLE:
        return [*cells, "no plan exists", *[""] * 4]
    if plan.cost < row.get("best_bound", 0) or plan.lower_bound > row.get("best_cost", plan.cost):
        raise SystemExit(f"{plan.cost} and a bound of {plan.lower_bound} contradict {row}.")
    known = amount(row["best_cost"]) if "best_cost" in row else ""
    return [*cells, _gap(early), _gap(plan), amount(plan.cost), amount(plan.lower_bound), known]


def _gap(plan: Plan) -> str:
    is_proved = plan.status is Status.OPTIMAL
    return f"proved in {figure(plan.solve_seconds)} s" if is_proved else f"{plan.gap:.1%}"


def small_requests() -> str:
    rows = []
    for case, asked, options in SMALL:
        plan = solve_problem(Problem(load_grid(case), **options), time_limit=SECONDS)
        rows.append([f"`{case}`", asked, _gap(plan), plan.count, plan.lower_bound])
    return markdown(["Grid", "Request", f"Gap with {SECONDS} s", "PMUs", "Bound"], rows)


def studies() -> str:
    gaps = f"Gap with {EARLY} s", f"With {SECONDS} s"
    columns = ["Grid", "Request", *gaps, "Plan", "Bound", "Best known before"]
    return markdown(columns, map(_row, reference_results("studies")))
