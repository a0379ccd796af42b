"""Model 1, the set cover formulation, solved by row generation (the paper's section 3.1)."""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.setcover import run_cp_sat
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.paper.neighbourhoods import Separation
from pmu_planner.solver.paper.repair import Repair
from pmu_planner.solver.paper.scope import initial_rows, junction_sites
from pmu_planner.solver.paper.time_limit import OutOfTimeError, in_time
from pmu_planner.solver.search.run import Run

# Presolve settles most of a master, whose initial rows hold one or two junctions each.
SETTINGS: dict[str, Any] = {"optimize_with_core": True, "linearization_level": 0}


class SetCoverModel:
    """Model 1 on the rows found so far. `has_pmu[v]` is s_v, made when a row first holds v."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.allowed = junction_sites(run.instance)
        self.model = cp_model.CpModel()
        self.has_pmu: dict[int, cp_model.IntVar] = {}

    def add_row(self, buses: Ints) -> None:
        """Constraint 1: a PMU in this neighbourhood, or two where one may be lost."""
        instance = self.run.instance
        lacking = instance.failures.demand - int(instance.choices.fixed[buses].sum())
        free = buses[self.allowed[buses]].tolist()
        if lacking > 0:
            new = (bus for bus in free if bus not in self.has_pmu)
            self.has_pmu.update({bus: self.model.new_bool_var("") for bus in new})
            self.model.add(cp_model.LinearExpr.sum([self.has_pmu[bus] for bus in free]) >= lacking)

    def solve(self) -> Mask:
        """The cheapest placement that meets the rows. No plan costs less, so the bound rises."""
        run, sites = self.run, self.run.instance.choices
        buses, variables = list(self.has_pmu), list(self.has_pmu.values())
        cost = cp_model.LinearExpr.weighted_sum(variables, sites.costs[buses].tolist())
        self.model.minimize(cost)
        status, solver = run_cp_sat(self.model, run.clock, run.seed, **SETTINGS)
        if status != cp_model.OPTIMAL:
            raise OutOfTimeError
        chosen = list(solver.response_proto.solution)
        # The next master differs by one row. Staying close to this answer saves rounds.
        self.model.clear_hints()
        self.model.proto.solution_hint.vars.extend(range(len(chosen)))
        self.model.proto.solution_hint.values.extend(chosen)
        candidate = sites.fixed.copy()
        candidate[buses] = chosen
        run.raise_bound(sites.cost(candidate))
        return candidate


def generate_rows(run: Run, separation: Separation, repair: Repair) -> None:
    """Solve the master, add one row that its answer violates, and repeat.

    The paper adds rows from a Gurobi callback. CP-SAT has none, so they come between solves.
    """
    master = SetCoverModel(run)
    rows = initial_rows(run.instance.problem)
    run.initial_rows = len(rows)
    for row in in_time(rows, run.clock):
        master.add_row(row)
    while not run.clock.expired():
        candidate = master.solve()
        repair.offer(candidate)
        if run.over:
            return
        violated = separation(candidate.astype(np.float64))
        if violated is None:
            run.offer(candidate)
            return
        master.add_row(violated.buses)
        added = Rows.single(Ragged.of([violated.buses]), Ragged.of([violated.fort]))
        run.record(candidate, added)
