"""The grid as a circuit: its power flow, and the voltages that measurements give.

The names here load neither SciPy nor Numba until they are called with a target.
"""

from pmu_planner.electrical.operating_point import NoPowerFlowError, state_of
from pmu_planner.electrical.target import (
    checked_plan,
    needed_errors,
    prepare_target,
    sound_plan,
    within_target,
)

__all__ = [
    "NoPowerFlowError",
    "checked_plan",
    "needed_errors",
    "prepare_target",
    "sound_plan",
    "state_of",
    "within_target",
]
