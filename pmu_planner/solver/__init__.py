"""Row generation: complete plans, budgets, ties and alternatives."""

from pmu_planner.model import Method
from pmu_planner.solver.api import solve, solve_problem
from pmu_planner.solver.questions import (
    budget_search,
    find_replacements,
    first_plan,
    installation_order,
    other_plans,
    pack_forts,
    rows_to_verify,
)
from pmu_planner.solver.readiness import (
    compile_in_background,
    is_compiling,
    prepare_kernels,
    warm_up,
)

__all__ = [
    "Method",
    "budget_search",
    "compile_in_background",
    "find_replacements",
    "first_plan",
    "installation_order",
    "is_compiling",
    "other_plans",
    "pack_forts",
    "prepare_kernels",
    "rows_to_verify",
    "solve",
    "solve_problem",
    "warm_up",
]
