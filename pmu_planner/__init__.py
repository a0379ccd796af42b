"""The fewest phasor measurement units that observe a power grid, proved optimal."""

from pmu_planner.errors import InputError
from pmu_planner.observability import observe
from pmu_planner.solver import solve

__all__ = ["InputError", "observe", "solve"]
