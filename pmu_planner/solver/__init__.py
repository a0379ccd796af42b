"""Set cover over fort neighbourhoods, by row generation."""

from pmu_planner.solver.api import Method, solve, solve_problem
from pmu_planner.solver.kernel_cache import kernels_cached, warm_up

__all__ = ["Method", "kernels_cached", "solve", "solve_problem", "warm_up"]
