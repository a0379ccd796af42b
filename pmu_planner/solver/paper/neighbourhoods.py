"""Models 2 and 3: fort neighbourhoods found by integer programming (the paper's section 4.2)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from pmu_planner.arrays import Floats, Ints
from pmu_planner.clock import Clock
from pmu_planner.model import Failure, Problem
from pmu_planner.setcover import run_cp_sat
from pmu_planner.solver.paper.time_limit import OutOfTimeError, in_time
from pmu_planner.structure import junction_partition

WEIGHT_SCALE = 10**7
"""CP-SAT takes whole numbers, so weights are counted in units of one over this."""
EPSILON = 1e-4
"""A row is violated if its weight falls short by this much: far more than rounding explains."""

# The search is short and is repeated hundreds of times, so presolve costs more than it saves. It
# also makes Model 2 return huge neighbourhoods. The linear relaxation is too weak to pay its way,
# and core search wins only while the smallest row has four buses or fewer.
SETTINGS: dict[str, Any] = {
    "linearization_level": 0,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
}


class Neighbourhood(NamedTuple):
    """A fort and its closed neighbourhood, as bus indices."""

    fort: Ints
    buses: Ints


Separation = Callable[[Floats], Neighbourhood | None]
"""From the share of a PMU at each bus to a neighbourhood that has too little, if there is one."""


class NeighbourhoodModel:
    """Constraints 2 to 6, whose solutions are the fort neighbourhoods of a grid.

    `in_row[v]` is the paper's M_v. `in_fort[v]` is F_v at a junction, and F_P at each bus of the
    junction path P, which is in a neighbourhood as a whole or not at all.
    """

    def __init__(self, problem: Problem, clock: Clock, seed: int = 0) -> None:
        grid = problem.grid
        self.clock, self.seed = clock, seed
        self.demand = 2 if Failure.PMU_LOSS in problem.survive else 1
        partition = junction_partition(grid)
        self.neighbours = grid.neighbours
        self.junctions = grid.indices(partition.junctions)
        self.paths = [
            (grid.indices(path.buses), grid.indices(dict.fromkeys(path.ends)))
            for path in in_time(partition.paths, clock)
        ]
        self.model = cp_model.CpModel()
        self.in_row = {bus: self.model.new_bool_var("") for bus in in_time(self.junctions, clock)}
        self.in_fort = {bus: self.model.new_bool_var("") for bus in in_time(self.junctions, clock)}
        for buses, _ in in_time(self.paths, clock):
            on_path = dict.fromkeys(buses, self.model.new_bool_var(""))
            self.in_row.update(on_path)
            self.in_fort.update(on_path)
        everywhere = range(len(grid.buses))
        self._row_variables = np.array([self.in_row[bus].index for bus in everywhere])
        self._fort_variables = np.array([self.in_fort[bus].index for bus in everywhere])
        self._add_not_empty()
        self._add_neighbours_of_fort_junctions()
        self._add_ends_of_fort_paths()
        self._add_two_neighbours_in_fort()
        if problem.optional:
            self._add_a_bus_that_needs_observing(set(grid.indices(problem.optional)))

    def _add_not_empty(self) -> None:
        """Constraint 2."""
        parts = [*self.junctions, *(buses[0] for buses, _ in self.paths)]
        self.model.add_bool_or(self.in_row[bus] for bus in parts)

    def _add_neighbours_of_fort_junctions(self) -> None:
        """Constraints 3 and 4: F_v <= M_u for u in N[v], and F_v <= F_P for each path at v."""
        for junction in in_time(self.junctions, self.clock):
            around = [self.in_row[bus] for bus in (junction, *self.neighbours[junction])]
            self.model.add_bool_and(around).only_enforce_if(self.in_fort[junction])

    def _add_ends_of_fort_paths(self) -> None:
        """Constraint 5: F_P <= M_v."""
        for buses, ends in in_time(self.paths, self.clock):
            for junction in ends:
                self.model.add_implication(self.in_fort[buses[0]], self.in_row[junction])

    def _add_two_neighbours_in_fort(self) -> None:
        """Constraint 6: a junction on the rim has two neighbours in the fort."""
        for junction in in_time(self.junctions, self.clock):
            inside = sum(self.in_fort[bus] for bus in self.neighbours[junction])
            self.model.add(2 * (self.in_row[junction] - self.in_fort[junction]) <= inside)

    def _add_a_bus_that_needs_observing(self, optional: set[int]) -> None:
        """Not in the paper, where every bus needs observing: a fort of exempt buses is no row."""
        self.model.add_bool_or(
            chosen for bus, chosen in self.in_fort.items() if bus not in optional
        )

    def min_weight(self, weights: Floats) -> Neighbourhood | None:
        """Model 2: a neighbourhood of least total weight. None if no bus needs observing."""
        model = self.model.clone()
        model.minimize(self._total(_scaled(weights)))
        return self._solve(model)

    def lightest_violated(self, weights: Floats) -> Neighbourhood | None:
        """The answer of Model 2, if it is a violated row."""
        found = self.min_weight(weights)
        return found if found and weights[found.buses].sum() <= self.demand - EPSILON else None

    def smallest_violated(self, weights: Floats) -> Neighbourhood | None:
        """Model 3: among the neighbourhoods that meet constraint 7, one with the fewest buses.

        The objective is the sum of M_v and |P| F_P; the paper misprints it.
        """
        model = self.model.clone()
        model.add(self._total(_scaled(weights)) <= round((self.demand - EPSILON) * WEIGHT_SCALE))
        model.minimize(self._total(np.ones(len(weights), np.int64)))
        return self._solve(model)

    def _total(self, weights: Ints) -> cp_model.LinearExpr:
        """The sum of w_v M_v and w_P F_P."""
        weighted = np.flatnonzero(weights).tolist()
        variables = [self.in_row[bus] for bus in weighted]
        return cp_model.LinearExpr.weighted_sum(variables, weights[weighted].tolist())

    def _solve(self, model: cp_model.CpModel) -> Neighbourhood | None:
        if self.clock.expired():
            raise OutOfTimeError
        status, solver = run_cp_sat(model, self.clock, self.seed, **SETTINGS)
        if status == cp_model.INFEASIBLE:
            return None
        if status != cp_model.OPTIMAL:
            raise OutOfTimeError
        values = np.fromiter(solver.response_proto.solution, np.bool_)
        return Neighbourhood(
            np.flatnonzero(values[self._fort_variables]),
            np.flatnonzero(values[self._row_variables]),
        )


def _scaled(weights: Floats) -> Ints:
    return np.rint(weights * WEIGHT_SCALE).astype(np.int64)
