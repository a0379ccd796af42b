"""What a selection of columns observes, and the forts that it misses.

This package knows buses, columns and equations only by number. Importing it imports Numba.
"""

from pmu_planner.forts.failure_table import Change, FailureTable
from pmu_planner.forts.incidence import Incidence
from pmu_planner.forts.kernels.annealing import SCHEDULE, Annealing
from pmu_planner.forts.observed_set import ObservedSet
from pmu_planner.forts.separation import Additions, FortFinder, Forts

__all__ = [
    "SCHEDULE",
    "Additions",
    "Annealing",
    "Change",
    "FailureTable",
    "FortFinder",
    "Forts",
    "Incidence",
    "ObservedSet",
]
