"""Grids that are proved in a moment."""

import random
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean, median, quantiles
from typing import Any

from benchmarks.against_peer import by_neighbours
from benchmarks.isolation import isolated, peak_megabytes
from benchmarks.page import SHARED_GRIDS, figure, markdown
from pmu_planner import Grid, Plan, Rule, Status, load_grid, solve
from tests.formats.published import zero_injection_without_slack
from tests.reference import reference_results

SEEDS = range(9)
CLICKS = 200
TEXAS, WESTERN = (one["seconds"] for one in reference_results("blasius_goettlicher_synthetic"))
EASY: list[tuple[str | Path, Rule, float | None]] = [
    ("case9241pegase", Rule.POWER_DOMINATION, None),
    ("case9241pegase", Rule.ZERO_INJECTION, None),
    ("case6470rte", Rule.POWER_DOMINATION, None),
    (SHARED_GRIDS / "texas_2000.graphml", Rule.ZERO_INJECTION_FORCING, TEXAS),
    (SHARED_GRIDS / "western_10024.graphml", Rule.ZERO_INJECTION_FORCING, WESTERN),
]
"""Each grid and rule, with Bläsius and Göttlicher's time in seconds."""


def proved(grid: Grid, rule: Rule, **options: Any) -> list[Plan]:
    plans = [solve(grid, rule, seed=seed, **options) for seed in SEEDS]
    if {(plan.status, plan.cost) for plan in plans} != {(Status.OPTIMAL, plans[0].cost)}:
        raise SystemExit(f"The seeds disagree on {grid.title} under {rule}.")
    return plans


def spread(seconds: Sequence[float]) -> list[str]:
    return [figure(median(seconds)), figure(max(seconds))]


def _proof(source: str | Path, rule: Rule) -> list[object]:
    grid = load_grid(source)
    plans = proved(grid, rule)
    seconds = spread([plan.solve_seconds for plan in plans])
    return [grid.title, f"`{rule}`", plans[0].count, peak_megabytes(), *seconds]


def proofs() -> str:
    rows = [
        [*isolated(_proof, source, rule), published or ""]
        for source, rule, published in EASY
        if isinstance(source, str) or source.exists()
    ]
    times = ["Median (s)", "Worst (s)", "Published† (s)"]
    return markdown(["Grid", "Rule", "PMUs", "Memory (MB)", *times], rows)


def against_published() -> str:
    times: dict[str, list[float]] = {}
    for theirs in reference_results("blasius_goettlicher"):
        if theirs["buses"] <= 1000:
            continue
        case, rule = theirs["case"], Rule(theirs["rule"])
        grid = load_grid(case)
        plans = proved(grid, rule, zero_injection=zero_injection_without_slack(case))
        if plans[0].count != theirs["optimum"]:
            raise SystemExit(f"{case} under {rule}: {plans[0].count} PMUs against {theirs}.")
        ours = median(plan.solve_seconds for plan in plans)
        times.setdefault(grid.title, []).extend([ours, theirs["seconds"]])
    times["**Geometric mean**"] = list(map(geometric_mean, zip(*times.values(), strict=True)))
    columns = ["`power-domination`", "Published†", "`zero-injection-forcing`", "Published†"]
    rows = ([title, *(figure(1000 * one) for one in row)] for title, row in times.items())
    return markdown(["Grid (times in ms)", *columns], rows)


def clicks() -> str:
    grid, rng = load_grid("case9241pegase"), random.Random(0)
    plan = solve(grid)
    spare = [bus for bus in grid.ids if bus not in plan.pmus]
    kinds: dict[str, Callable[[], Plan]] = {
        "Pin a bus without a PMU": lambda: solve(grid, pin=[rng.choice(spare)], start=plan),
        "Forbid a bus with a PMU": lambda: solve(grid, forbid=[rng.choice(plan.pmus)], start=plan),
    }
    rows = []
    for kind, click in kinds.items():
        times, removed = [], []
        for _ in range(CLICKS):
            after = click()
            times.append(1000 * after.solve_seconds)
            removed.append(len(set(plan.pmus) - set(after.pmus)))
        typical, worst = spread(times)
        moves = f"{median(removed):g} / {max(removed)}"
        rows.append([kind, CLICKS, typical, figure(quantiles(times, n=20)[-1]), worst, moves])
    columns = ["Median (ms)", "95% (ms)", "Worst (ms)", "PMUs removed, median / most"]
    return markdown(["Click on PEGASE 9241", "Samples", *columns], rows)


def _requests() -> Iterator[tuple[Grid, str, dict[str, Any]]]:
    medium, large, rng = load_grid("case1354pegase"), load_grid("case9241pegase"), random.Random(0)
    for grid in (medium, large):
        yield grid, "Survive a PMU loss", {"survive": "pmu-loss"}
        yield grid, "Survive a branch outage", {"survive": "branch-outage"}
    yield large, "Prefer redundancy", {"prefer_redundancy": True}
    tiers = {bus: rng.choice([1, 1.5, 2.5]) for bus in large.ids}
    yield large, "Three random cost levels", {"costs": tiers}
    yield large, "Substations at 12 times a PMU", {"substation_cost": 12}
    for grid in (load_grid("case2383wp"), large):
        yield grid, "Cost 1, and 0.1 a neighbour", {"costs": by_neighbours(grid)}


def other_requests() -> str:
    def outcome(plan: Plan) -> str:
        ending = "proved in" if plan.status is Status.OPTIMAL else f"gap {plan.gap:.2%} after"
        return f"{plan.cost:g}, {ending} {figure(plan.solve_seconds)} s"

    rules = Rule.POWER_DOMINATION, Rule.ZERO_INJECTION
    rows = (
        [what, grid.title, *(outcome(solve(grid, r, time_limit=30, **options)) for r in rules)]
        for grid, what, options in _requests()
    )
    return markdown(["Request", "Grid", *(f"Cost under `{rule}`" for rule in rules)], rows)
