"""What a study keeps beside its problem."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from pmu_planner.errors import InputError
from pmu_planner.model.choices import Method

# What each numeric setting is called, the kind of number that it takes, and its range.
_RANGES: dict[str, tuple[str, type, float, float]] = {
    "time_limit": ("time limit", float, 0, math.inf),
    "seed": ("seed", int, 0, math.inf),
    "budget_pmus": ("number of PMUs", int, 0, math.inf),
    "budget_cost": ("budget", float, 0, math.inf),
    "phases": ("number of phases", int, 1, math.inf),
    "alternatives": ("number of alternatives", int, 1, math.inf),
    "gap": ("gap", float, 0, 1),
    "measurement_error": ("measurement error", float, 0, 1),
}


@dataclass(frozen=True)
class Settings:
    """How to solve, and what to ask about the plan."""

    method: str = "fast"
    time_limit: float | None = None
    seed: int = 0
    budget_pmus: int | None = None
    budget_cost: float | None = None
    phases: int = 3
    alternatives: int = 3
    measurement_error: float = 0.01
    """A share: 0.01 is 1%."""
    gap: float = 0
    """The search may end once at most this share of its plan's cost could still be saved."""

    def __post_init__(self) -> None:
        faults = []
        object.__setattr__(self, "method", Method.parse(self.method).value)
        if self.time_limit == math.inf:
            object.__setattr__(self, "time_limit", None)
        for name, (called, kind, least, most) in _RANGES.items():
            value = getattr(self, name)
            if value is None and getattr(Settings, name) is None:
                continue
            is_number = isinstance(value, Integral if kind is int else Real)
            if is_number and least <= value <= most and abs(value) < 1e300:
                object.__setattr__(self, name, kind(value))
            else:
                faults.append(f"The {called} is '{value}': give {_wanted(kind, least, most)}.")
        if faults:
            raise InputError(*faults)


def _wanted(kind: type, least: float, most: float) -> str:
    number = "a whole number" if kind is int else "a number"
    if most < math.inf:
        return f"{number} from {least} to {most}"
    return f"{number}, {least} or more"
