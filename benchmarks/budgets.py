"""The most buses that a number of PMUs observes, and how near the bound comes."""

import sys
import time

from benchmarks.page import figure, markdown
from pmu_planner import Problem, Rule, load_grid
from pmu_planner.analysis import best_coverage

BUDGETS = [
    ("case1354pegase", Rule.POWER_DOMINATION, 10, (20, 44, 60, 88, 132)),
    ("case1354pegase", Rule.ZERO_INJECTION, 10, (70, 140, 210)),
    ("case_SyntheticUSA", Rule.POWER_DOMINATION, 60, (2000, 4000, 7500)),
    ("case_SyntheticUSA", Rule.ZERO_INJECTION, 60, (7000,)),
]
"""Each grid and rule with a time limit in seconds, and the numbers of PMUs."""


def budgets() -> str:
    rows = []
    for case, rule, seconds, counts in BUDGETS:
        problem = Problem(load_grid(case), rule)
        for count in counts:
            print(f"  {case}, {rule}, {count} PMUs", file=sys.stderr, flush=True)
            start = time.perf_counter()
            best = best_coverage(problem, max_pmus=count, time_limit=seconds)
            gap = "proved" if best.proved else f"{1 - best.observed / best.upper_bound:.2%}"
            figures = (f"{one:,}" for one in (count, best.observed, best.upper_bound))
            taken = figure(time.perf_counter() - start)
            rows.append([problem.grid.title, f"`{rule}`", *figures, gap, taken])
    return markdown(["Grid", "Rule", "PMUs", "Buses observed", "Bound", "Gap", "Time (s)"], rows)
