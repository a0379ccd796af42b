"""What a selection of columns observes, and the forts that it misses.

This package knows buses, columns and equations only by number. Importing it imports Numba.
"""

from pmu_planner.forts.contingencies import Change, Contingencies
from pmu_planner.forts.incidence import Incidence
from pmu_planner.forts.kernels.annealing import SCHEDULE, Annealing
from pmu_planner.forts.observed_set import ObservedSet
from pmu_planner.forts.separation import FortFinder, Forts, Offer

__all__ = [
    "SCHEDULE",
    "Annealing",
    "Change",
    "Contingencies",
    "FortFinder",
    "Forts",
    "Incidence",
    "ObservedSet",
    "Offer",
]
