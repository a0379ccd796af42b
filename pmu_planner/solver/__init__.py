"""Row generation: complete plans, budgets, ties and alternatives."""

from pmu_planner.model import Method
from pmu_planner.solver.api import solve, solve_problem
from pmu_planner.solver.questions import (
    budget_search,
    find_replacements,
    installation_order,
    other_plans,
)
from pmu_planner.solver.readiness import kernels_cached, warm_up

__all__ = [
    "Method",
    "budget_search",
    "find_replacements",
    "installation_order",
    "kernels_cached",
    "other_plans",
    "solve",
    "solve_problem",
    "warm_up",
]
