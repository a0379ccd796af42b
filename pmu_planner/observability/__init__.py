"""The rules in plain Python: who observes whom, and in which step.

This is the independent checker. It shares no code with the solver's kernels.
"""

from pmu_planner.observability.checker import Blackout, Scenarios, blackouts, exposed, objections
from pmu_planner.observability.observation import (
    How,
    Observation,
    Sighting,
    observe,
)

__all__ = [
    "Blackout",
    "How",
    "Observation",
    "Scenarios",
    "Sighting",
    "blackouts",
    "exposed",
    "objections",
    "observe",
]
