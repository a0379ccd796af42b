"""Uneven costs and equipment, each solved by us and then by the peer, in one process."""

import random
import sys
from collections.abc import Callable, Sequence
from itertools import groupby
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.page import figure, markdown
from benchmarks.peer import PeerResult, solve_peer
from pmu_planner import Grid, Plan, Problem, Rule, Status, load_grid, solve_problem
from tests.reference import reference_grid, reference_results

SECONDS = 20
SLOW = 0.1
"""The peer's seconds from which a single row's ratio means something."""
EQUIPMENT = "pmu_cost", "substation_cost", "channels", "pmus_per_bus"
UNEVEN = "case1354pegase", "case2383wp", "case9241pegase", "case_ACTIVSg10k"


def by_neighbours(grid: Grid) -> dict[str, float]:
    return {bus: 1 + len(near) / 10 for bus, near in zip(grid.ids, grid.neighbours, strict=True)}


def at_random(grid: Grid) -> dict[str, float]:
    rng = random.Random(0)
    return {bus: rng.randint(10_000, 30_000) / 100 for bus in grid.ids}


COSTS: dict[str, Callable[[Grid], dict[str, float]]] = {
    "1, and 0.1 a neighbour": by_neighbours,
    "100.00 to 300.00 at random": at_random,
}


class Race(NamedTuple):
    ours: Plan
    peer: PeerResult

    @property
    def speed_up(self) -> float:
        return self.peer.seconds / self.ours.solve_seconds


def race(problem: Problem) -> Race:
    """Neither's bound may exceed the other's plan."""
    plan, peer = solve_problem(problem, time_limit=SECONDS), solve_peer(problem, SECONDS)
    if plan.lower_bound > peer.cost + 1e-4 or peer.bound > plan.cost + 1e-4:
        raise SystemExit(f"{plan.cost} with a bound of {plan.lower_bound} contradicts {peer}.")
    return Race(plan, peer)


def _warm() -> None:
    race(Problem(load_grid("case30"), Rule.ZERO_INJECTION_JOINT, channels=2))


def _outcome(cost: float, bound: float, proved: bool, seconds: float) -> str:
    return f"{cost:,.1f} in {figure(seconds)} s" if proved else f"{cost:,.1f}, bound {bound:,.1f}"


def uneven_costs() -> str:
    _warm()
    rows, races = [], []
    for name, costs in COSTS.items():
        for rule in (Rule.DIRECT, Rule.ZERO_INJECTION_JOINT):
            for grid in map(load_grid, UNEVEN):
                print(f"  {grid.title}, {rule}, {name}", file=sys.stderr, flush=True)
                plan, peer = one = race(Problem(grid, rule, costs=costs(grid)))
                proved = plan.status is Status.OPTIMAL
                ours = _outcome(plan.cost, plan.lower_bound, proved, plan.solve_seconds)
                races += [one] * (proved or peer.proved)
                ratio = f"{one.speed_up:.1f}" if proved or peer.proved else ""
                rows.append([name, f"`{rule}`", grid.title, ours, _outcome(*peer), ratio])
    rows.append(["**Geometric mean**", "", "", "", "", f"{_mean_speed_up(races):.1f}"])
    return markdown(["Costs", "Rule", "Grid", "Ours", "Peer", "Speed-up"], rows)


def _mean_speed_up(races: Sequence[Race]) -> float:
    return geometric_mean(one.speed_up for one in races)


def _summary(title: str, races: Sequence[Race]) -> list[object]:
    ours = [one.ours.solve_seconds for one in races]
    proofs = (
        sum(one.ours.status is Status.OPTIMAL for one in races),
        sum(o.peer.proved for o in races),
    )
    slow = [one.speed_up for one in races if one.peer.seconds > SLOW]
    times = geometric_mean(ours), max(ours), geometric_mean(one.peer.seconds for one in races)
    ratios = f"{_mean_speed_up(races):.1f}", f"{min(slow):.1f}" if slow else ""
    return [title, len(races), "{} / {}".format(*proofs), *map(figure, times), *ratios]


def equipment() -> str:
    _warm()
    rows, every = [], []
    for file, results in groupby(reference_results("equipment_optima"), lambda row: row["file"]):
        print(f"  {file}", file=sys.stderr, flush=True)
        grid, races = reference_grid({"file": file}), []
        for row in results:
            options = {name: row.get(name) for name in EQUIPMENT}
            races.append(race(Problem(grid, row["rule"], **options)))
            plan = races[-1].ours
            if not plan.lower_bound <= row.get("optimum", plan.cost) <= plan.cost:
                raise SystemExit(f"{plan.cost} contradicts {row}.")
        rows.append(_summary(f"`{file}`", races))
        every += races
    times = ["Ours, mean (s)", "Ours, worst (s)", "Peer, mean (s)"]
    ratios = ["Speed-up", f"Least where the peer takes over {SLOW} s"]
    columns = ["Grid", "Rows", "Proved by us / the peer", *times, *ratios]
    return markdown(columns, [*rows, _summary("**All**", every)])
