"""How long after its time limit, or after Stop, a solve with failures returns its checked plan."""

import time
from dataclasses import replace
from threading import Event, Timer

from benchmarks.page import markdown
from pmu_planner import Grid, load_grid, solve
from pmu_planner.model import Branch, Bus

SECONDS = 0, 1, 2, 10
FAILURES = ["pmu-loss"], ["branch-outage"], ["pmu-loss", "branch-outage"]


def chain(buses: int, closed: bool) -> Grid:
    ids = [str(number) for number in range(buses)]
    branches = tuple(map(Branch, ids, ids[1:] + ids[:closed]))
    return Grid(f"{'Ring' if closed else 'Path'} of {buses:,}", tuple(map(Bus, ids)), branches)


def _overrun(grid: Grid, survive: list[str], seconds: float, by_stop: bool) -> tuple[float, int]:
    grid, stop = replace(grid), Event()  # A copy, which has nothing worked out yet.
    timer, start = Timer(seconds, stop.set), time.perf_counter()
    if by_stop:
        timer.start()
    plan = solve(grid, survive=survive, stop=stop, time_limit=None if by_stop else seconds)
    timer.cancel()
    return max(time.perf_counter() - start - seconds, 0), plan.count


def overruns() -> str:
    rows = []
    for grid in (load_grid("case_SyntheticUSA"), chain(50_000, False), chain(50_000, True)):
        for survive in FAILURES:
            limited = [_overrun(grid, survive, seconds, False) for seconds in SECONDS]
            stopped = [_overrun(grid, survive, seconds, True) for seconds in SECONDS]
            worst = (f"{max(runs)[0]:.2f}" for runs in (limited, stopped))
            names = ", ".join(f"`{name}`" for name in survive)
            rows.append([grid.title, names, *worst, f"{limited[-1][1]:,}"])
    columns = ["Over the limit (s)", "After Stop (s)", f"PMUs with a limit of {SECONDS[-1]} s"]
    return markdown(["Grid", "Failures", *columns], rows)
