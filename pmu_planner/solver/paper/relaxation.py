"""The linear relaxation of Model 1, by row generation on GLOP."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from pmu_planner.arrays import Floats, Ints
from pmu_planner.errors import InputError
from pmu_planner.model import Problem
from pmu_planner.solver.conflict import find_conflict
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.paper.pace import OutOfTimeError
from pmu_planner.solver.paper.scope import check_forts_apply, initial_rows, junction_sites
from pmu_planner.solver.paper.separation import NeighbourhoodModel
from pmu_planner.solver.readiness import warm_up
from pmu_planner.solver.run import Clock

DECIMALS = 6


@dataclass(frozen=True)
class Relaxation:
    """What a plan would cost if a bus could hold a fraction of a PMU."""

    bound: float
    """No plan costs less, up to GLOP's tolerance. This holds even if not `complete`."""
    complete: bool
    """No row is violated any more, so `bound` is the relaxation's optimum."""
    rows: int
    seconds: float = field(compare=False)
    shares: Mapping[str, float] = field(repr=False)
    """The fraction of a PMU at each bus that has any."""

    @property
    def summary(self) -> str:
        bound = f"{self.bound:,.3f}".rstrip("0").rstrip(".")
        if self.complete:
            return f"The linear relaxation's optimum is {bound}: no plan costs less."
        return f"No plan costs less than {bound}. The relaxation was cut short, and may go higher."


def relaxation_bound(
    problem: Problem,
    *,
    time_limit: float | None = None,
    progress: Callable[[Relaxation], None] | None = None,
    stop: threading.Event | None = None,
) -> Relaxation:
    """Solve Model 1 with fractional PMUs. Model 3 finds the rows, with the fractions as weights.

    Raises `InputError` where the paper's models do not apply, or if no plan exists.
    """
    check_forts_apply("The linear relaxation", problem)
    warm_up()
    clock, instance = Clock(time_limit, stop), Instance.of(problem)
    if conflict := find_conflict(instance):
        raise InputError(f"No plan exists, so there is no bound. {conflict}")
    master = _RelaxedSetCover(instance, clock)
    for row in initial_rows(problem):
        master.add_row(row)
    shares = master.solve()
    with suppress(OutOfTimeError):
        model = NeighbourhoodModel(problem, clock)
        while violated := model.smallest_violated(shares):
            master.add_row(violated.buses)
            shares = master.solve()
            if progress:
                progress(master.result(shares))
        return replace(master.result(shares), complete=True)
    return master.result(shares)


class _RelaxedSetCover:
    """Model 1 with 0 <= s_v <= 1. GLOP starts each solve from the last basis."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.clock = instance, clock
        self.allowed = junction_sites(instance)
        self.solver = pywraplp.Solver.CreateSolver("GLOP")
        self.share: dict[int, pywraplp.Variable] = {}

    def add_row(self, buses: Ints) -> None:
        sites = self.instance.sites
        lacking = self.instance.demand - int(sites.fixed[buses].sum())
        row = self.solver.Constraint(lacking, self.solver.infinity())
        for bus in buses[self.allowed[buses]].tolist():
            if bus not in self.share:
                self.share[bus] = self.solver.NumVar(0, 1, "")
                cost = self.instance.money(int(sites.costs[bus]))
                self.solver.Objective().SetCoefficient(self.share[bus], cost)
            row.SetCoefficient(self.share[bus], 1)

    def solve(self) -> Floats:
        if (status := self.solver.Solve()) != pywraplp.Solver.OPTIMAL:
            raise RuntimeError(f"GLOP did not solve the relaxation: status {status}.")
        shares = self.instance.sites.fixed.astype(np.float64)
        shares[list(self.share)] = [share.solution_value() for share in self.share.values()]
        return shares.clip(0, 1)

    def result(self, shares: Floats) -> Relaxation:
        instance, ids = self.instance, self.instance.problem.grid.ids
        rounded = shares.round(DECIMALS)
        return Relaxation(
            bound=round(instance.money(1) * float(instance.sites.costs @ shares), DECIMALS),
            complete=False,
            rows=self.solver.NumConstraints(),
            seconds=self.clock.seconds,
            shares={ids[bus]: float(rounded[bus]) for bus in np.flatnonzero(rounded)},
        )
