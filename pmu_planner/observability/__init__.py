"""The rules in plain Python: who observes whom, and in which step.

This is the independent checker. It shares no code with the solver's kernels.
"""

from pmu_planner.observability.blackout import Blackout
from pmu_planner.observability.checker import (
    blackouts,
    equipment_faults,
    equipped,
    exposed,
    objections,
    objections_to,
    shortfalls,
    tallies,
)
from pmu_planner.observability.inference import How, Inference
from pmu_planner.observability.observation import Observation, Sighting, observe
from pmu_planner.observability.placed import Placed, PlanBuses, examined, placement_of, problem_of
from pmu_planner.observability.scenarios import Scenarios, Tally
from pmu_planner.observability.topology import Topology

__all__ = [
    "Blackout",
    "How",
    "Inference",
    "Observation",
    "Placed",
    "PlanBuses",
    "Scenarios",
    "Sighting",
    "Tally",
    "Topology",
    "blackouts",
    "equipment_faults",
    "equipped",
    "examined",
    "exposed",
    "objections",
    "objections_to",
    "observe",
    "placement_of",
    "problem_of",
    "shortfalls",
    "tallies",
]
