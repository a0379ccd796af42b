"""The ways in which CP-SAT searches a cover."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

LEAN = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
}
"""The cover is presolved already, and most solves last milliseconds."""


class Way(NamedTuple):
    settings: Mapping[str, Any]
    states: float = math.inf
    """Tables of more states slow it down more than they tighten its bound."""
    pace: float = 1
    """The work that it does in the time that branch and cut takes for one unit."""

    def within(self, work: float) -> dict[str, Any]:
        return {**self.settings, "max_deterministic_time": work * self.pace}


BY_CUTS = Way(
    {
        **LEAN,
        **dict.fromkeys(("add_cg_cuts", "add_clique_cuts", "add_mir_cuts", "add_rlt_cuts"), False),
        "add_lp_constraints_lazily": False,
        "max_cut_rounds_at_level_zero": 10,
        "root_lp_iterations": 100_000,
    }
)
"""Branch and cut, which is not troubled by many different costs.

Zero-half cuts close a grid's odd cycles. The other kinds make the relaxation dense, and slow.
"""

BY_BEST_BOUND = Way(
    {
        **BY_CUTS.settings,
        "optimize_with_lb_tree_search": True,
        "save_lp_basis_in_lb_tree_search": True,
    },
    states=96,
    pace=1.8,
)
"""It always branches where the bound is lowest. That closes less, but bounds better meanwhile."""

BY_CORES = Way(
    {
        **LEAN,
        "optimize_with_core": True,
        "linearization_level": 0,
        "cover_optimization": False,
        "core_minimization_level": 1,
    },
    states=16,
    pace=1.8,
)
"""Core-guided search: by far the quickest where costs are even, and often with a few prices."""
