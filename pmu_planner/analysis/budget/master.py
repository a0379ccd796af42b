"""The CP-SAT master: miss the fewest buses, by the forts known so far."""

import math
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from pmu_planner.analysis.budget.fort_model import FortModel
from pmu_planner.analysis.budget.purse import Purse
from pmu_planner.analysis.common import Allowance
from pmu_planner.arrays import Mask
from pmu_planner.solver.cp_sat import run_cp_sat
from pmu_planner.solver.run import Clock

SHORT_ROW = 8


class Answer(NamedTuple):
    candidates: list[Mask]
    """The sites of each solution on the way, the best last."""
    fewest_missing: int
    finished: bool


class Master:
    def __init__(self, forts: FortModel, purse: Purse, sites: Mask, required: Mask) -> None:
        self._forts, self._size, self._forts_added = forts, len(sites), 0
        self._model = model = cp_model.CpModel()
        self._placed = {site: model.new_bool_var("") for site in np.flatnonzero(sites).tolist()}
        self._missed = {bus: model.new_bool_var("") for bus in np.flatnonzero(required).tolist()}
        for charges, room in zip(purse.charges, purse.room.tolist(), strict=True):
            placed = list(self._placed.values())
            model.add(cp_model.LinearExpr.weighted_sum(placed, charges[sites].tolist()) <= room)
        model.minimize(cp_model.LinearExpr.sum(list(self._missed.values())))

    def solve(self, hint: Mask, effort: float, allowance: Allowance, seed: int) -> Answer:
        """Search for at most `effort` of CP-SAT's deterministic time, which is repeatable."""
        while self._forts_added < len(self._forts.rows):
            if allowance.spent:
                return Answer([], 0, finished=False)
            self._add_fort(self._forts_added)
            self._forts_added += 1
        self._model.clear_hints()
        for site, placed in self._placed.items():
            self._model.add_hint(placed, bool(hint[site]))
        collector = _Collector(self._placed, self._size)
        clock = Clock(allowance.seconds(), allowance.stop)
        status, solver = run_cp_sat(
            self._model, clock, seed, collector, max_deterministic_time=effort
        )
        bound = math.ceil(solver.best_objective_bound - 1e-6)
        return Answer(collector.candidates, bound, status == cp_model.OPTIMAL)

    def _add_fort(self, fort: int) -> None:
        model, forts = self._model, self._forts
        row = [self._placed[site] for site in forts.rows[fort] if site in self._placed]
        demand, unmet = forts.demands[fort], model.new_bool_var("")
        if demand == 1:
            model.add_bool_or([unmet, *row])
        elif len(row) <= SHORT_ROW:
            # Two PMUs means one whichever is lost. This is tighter in the relaxation than a sum.
            for lost in range(max(len(row), 1)):
                model.add_bool_or([unmet, *row[:lost], *row[lost + 1 :]])
        else:
            model.add(cp_model.LinearExpr.sum(row) + demand * unmet >= demand)
        model.add_bool_and([self._missed[bus] for bus in forts.members[fort]]).only_enforce_if(
            unmet
        )


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, placed: dict[int, cp_model.IntVar], size: int) -> None:
        super().__init__()
        self._placed, self._size = placed, size
        self.candidates: list[Mask] = []

    def on_solution_callback(self) -> None:
        sites = np.zeros(self._size, np.bool_)
        sites[[site for site, placed in self._placed.items() if self.boolean_value(placed)]] = True
        self.candidates.append(sites)
