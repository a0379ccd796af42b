"""The linear relaxation of Model 1, by row generation on GLOP."""

import math
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from pmu_planner.arrays import Floats, Ints, Ragged
from pmu_planner.clock import Clock
from pmu_planner.errors import InputError
from pmu_planner.model import MILLION, Problem
from pmu_planner.setcover import Inequalities, Programme
from pmu_planner.solver.encoding.instance import MAX_UNITS, Instance
from pmu_planner.solver.infeasibility.conflict import find_conflict
from pmu_planner.solver.paper.neighbourhoods import NeighbourhoodModel
from pmu_planner.solver.paper.scope import check_forts_apply, initial_rows, junction_sites
from pmu_planner.solver.paper.time_limit import OutOfTimeError
from pmu_planner.solver.readiness import prepare_kernels
from pmu_planner.wording import money

DECIMALS = 6


@dataclass(frozen=True)
class Relaxation:
    """What a plan would cost if a bus could hold a fraction of a PMU."""

    bound: float
    """No plan costs less, priced exactly from GLOP's duals. This holds even if not `complete`."""
    complete: bool
    """No row is violated any more, so `bound` is the relaxation's optimum."""
    rows: int
    seconds: float = field(compare=False)
    shares: Mapping[str, float] = field(repr=False)
    """The fraction of a PMU at each bus that has any."""

    @property
    def summary(self) -> str:
        bound = money(math.floor(1000 * self.bound + 1e-6) / 1000)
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
    prepare_kernels(problem)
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
        self._rows: list[Ints] = []
        self._demands: list[int] = []

    def add_row(self, buses: Ints) -> None:
        sites = self.instance.choices
        lacking = self.instance.failures.demand - int(sites.fixed[buses].sum())
        row = self.solver.Constraint(lacking, self.solver.infinity())
        self._rows.append(buses[self.allowed[buses]])
        self._demands.append(lacking)
        for bus in self._rows[-1].tolist():
            if bus not in self.share:
                self.share[bus] = self.solver.NumVar(0, 1, "")
                cost = float(int(sites.costs[bus]) * self.instance.unit)
                self.solver.Objective().SetCoefficient(self.share[bus], cost)
            row.SetCoefficient(self.share[bus], 1)

    def solve(self) -> Floats:
        if (status := self.solver.Solve()) != pywraplp.Solver.OPTIMAL:
            raise RuntimeError(f"GLOP did not solve the relaxation: status {status}.")
        shares = self.instance.choices.fixed.astype(np.float64)
        shares[list(self.share)] = [share.solution_value() for share in self.share.values()]
        return shares.clip(0, 1)

    def result(self, shares: Floats) -> Relaxation:
        ids = self.instance.problem.grid.ids
        rounded = shares.round(DECIMALS)
        return Relaxation(
            bound=float(self._bound()),
            complete=False,
            rows=self.solver.NumConstraints(),
            seconds=self.clock.seconds,
            shares={ids[bus]: float(rounded[bus]) for bus in np.flatnonzero(rounded)},
        )

    def _bound(self) -> Fraction:
        """The certificate rounds up to a whole unit, so it is given the finest unit that fits."""
        choices, unit = self.instance.choices, self.instance.unit
        fineness = max(MAX_UNITS // max(int(choices.costs.sum()), 1), 1)
        rows = Inequalities.covering(Ragged.of(self._rows), np.array(self._demands, np.int64))
        duals = np.array([row.dual_value() for row in self.solver.constraints()], np.float64)
        fine = Programme(rows, choices.costs * fineness).bound(duals * float(fineness / unit))
        bound = (choices.cost(choices.fixed) + Fraction(max(fine - 1, 0), fineness)) * unit
        # Every plan costs whole millionths, so rounding up to one keeps the bound true.
        return Fraction(math.ceil(bound * MILLION), MILLION)
