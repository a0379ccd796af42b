"""Model 4: the infection model of Brimkov et al. (the paper's section 5.1)."""

import math
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.setcover import run_cp_sat
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.paper.time_limit import in_time
from pmu_planner.solver.search.run import Run

# The linear relaxation of this model says next to nothing. Each core that CP-SAT's core search
# finds is a set of buses that needs a PMU, much like a row of Model 1.
SETTINGS: dict[str, Any] = {"optimize_with_core": True, "linearization_level": 0}
MOST_ROUNDS = 500
"""The model has no rounds of its own. The history gets at most this many steps of its bound."""


class InfectionModel:
    """A placement together with an order in which it observes every bus.

    `has_pmu[v]` is the paper's s_v, `reveals[u, v]` is y_uv and `step[v]` is x_v. The paper makes
    the two ordering constraints conditional with the factor n + 1. CP-SAT takes the condition
    itself, which admits the same solutions.
    """

    def __init__(self, instance: Instance, allowed: Mask, clock: Clock) -> None:
        """`allowed` marks the free sites. Constraint 8 is the choice of `junction_sites`."""
        sites, self.clock = instance.choices, clock
        self.neighbours = instance.problem.grid.neighbours
        self.model = model = cp_model.CpModel()
        self.last_step = len(self.neighbours)
        limits = in_time(zip(sites.fixed, sites.fixed | allowed, strict=True), clock)
        self.has_pmu = [model.new_int_var(int(low), int(high), "") for low, high in limits]
        self.step = [model.new_int_var(0, self.last_step, "") for _ in in_time(self.has_pmu, clock)]
        self.reveals = {
            (source, bus): model.new_bool_var("")
            for bus, neighbours in in_time(enumerate(self.neighbours), clock)
            for source in neighbours
        }
        model.minimize(cp_model.LinearExpr.weighted_sum(self.has_pmu, sites.costs.tolist()))
        self._add_one_source(instance.incidence.required)
        self._add_source_comes_first()
        self._add_other_neighbours_come_first()

    def _add_one_source(self, required: Mask) -> None:
        """Each bus has a PMU or is revealed by exactly one neighbour."""
        for bus, neighbours in in_time(enumerate(self.neighbours), self.clock):
            ways = [self.has_pmu[bus], *(self.reveals[source, bus] for source in neighbours)]
            if not required[bus]:
                # Not in the paper. A bus left dark takes the last step, so nothing relies on it.
                ways.append(self.model.new_bool_var(""))
                self.model.add(self.step[bus] == self.last_step).only_enforce_if(ways[-1])
            self.model.add_exactly_one(ways)

    def _add_source_comes_first(self) -> None:
        """A bus is observed before any that it reveals."""
        for (source, bus), reveals in in_time(self.reveals.items(), self.clock):
            self.model.add(self.step[source] < self.step[bus]).only_enforce_if(reveals)

    def _add_other_neighbours_come_first(self) -> None:
        """A bus without a PMU reveals only the last of its neighbours."""
        for (source, bus), reveals in in_time(self.reveals.items(), self.clock):
            for other in self.neighbours[source]:
                if other != bus:
                    before = self.model.add(self.step[other] < self.step[bus])
                    before.only_enforce_if(reveals, ~self.has_pmu[source])


class _Listener(cp_model.CpSolverSolutionCallback):
    """Passes CP-SAT's solutions and bounds on to the run as they come."""

    def __init__(self, run: Run, has_pmu: list[cp_model.IntVar]) -> None:
        super().__init__()
        self._run, self._has_pmu = run, has_pmu
        self._recorded = run.bound

    def on_solution_callback(self) -> None:
        self._run.offer(np.fromiter(map(self.value, self._has_pmu), np.bool_))

    def on_bound(self, bound: float) -> None:
        """CP-SAT's bound is an integer of at most `MAX_UNITS`, which a float holds exactly."""
        run = self._run
        if math.isfinite(bound):
            run.raise_bound(round(bound))
        if (run.bound - self._recorded) * MOST_ROUNDS >= max(run.best_cost, 1):
            self._recorded = run.bound
            run.record(run.best)


def solve_infection(run: Run, allowed: Mask) -> None:
    infection = InfectionModel(run.instance, allowed, run.clock)
    listener = _Listener(run, infection.has_pmu)
    _, solver = run_cp_sat(
        infection.model, run.clock, run.seed, listener, on_bound=listener.on_bound, **SETTINGS
    )
    listener.on_bound(solver.best_objective_bound)
