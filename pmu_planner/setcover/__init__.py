"""Set cover, exactly. This package knows rows and columns, and no grid.

Importing it imports Numba and OR-Tools.
"""

from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.cp_sat import INFEASIBLE, run_cp_sat, solve_programme
from pmu_planner.setcover.exact import Answer, Effort
from pmu_planner.setcover.first_calls import call_every_kernel
from pmu_planner.setcover.kernels.chance import random_bits
from pmu_planner.setcover.kernels.local_search import Search
from pmu_planner.setcover.kernels.presolve import Exchange
from pmu_planner.setcover.large_neighbourhood_search import improve_all, improve_around, rewired
from pmu_planner.setcover.links import Basket, Links, exchange_of, merged
from pmu_planner.setcover.master import Master
from pmu_planner.setcover.programme import Inequalities, Programme, Relaxation
from pmu_planner.setcover.short_rows import ShortRows
from pmu_planner.setcover.threads import side_by_side
from pmu_planner.setcover.ways import BY_CUTS

__all__ = [
    "BY_CUTS",
    "INFEASIBLE",
    "Answer",
    "Basket",
    "Cover",
    "Effort",
    "Exchange",
    "Inequalities",
    "Links",
    "Master",
    "Programme",
    "Relaxation",
    "Search",
    "ShortRows",
    "call_every_kernel",
    "exchange_of",
    "improve_all",
    "improve_around",
    "merged",
    "random_bits",
    "rewired",
    "run_cp_sat",
    "side_by_side",
    "solve_programme",
]
