"""Set cover over fort neighbourhoods, by row generation."""

from pmu_planner.model import Method
from pmu_planner.solver.api import solve, solve_problem
from pmu_planner.solver.readiness import kernels_cached, warm_up

__all__ = ["Method", "kernels_cached", "solve", "solve_problem", "warm_up"]
