"""A study, and the JSON file that keeps it. `readers/study.py` opens that file."""

import json
import math
import os
from dataclasses import asdict, dataclass, field
from numbers import Integral, Real
from typing import Any

from pmu_planner.errors import InputError
from pmu_planner.grid import Branch, Bus, Grid
from pmu_planner.plan import Plan
from pmu_planner.problem import Problem
from pmu_planner.reports.files import write_file
from pmu_planner.solver import Method

FORMAT = "pmu-planner-study"
VERSION = 1
"""Raise this when an older release would misread the file, and keep a file of it in the tests."""

# What each numeric setting is called, the kind of number that it takes, and its range.
_RANGES: dict[str, tuple[str, type, float, float]] = {
    "time_limit": ("time limit", float, 0, math.inf),
    "seed": ("seed", int, 0, math.inf),
    "budget_pmus": ("number of PMUs", int, 0, math.inf),
    "budget_cost": ("budget", float, 0, math.inf),
    "phases": ("number of phases", int, 1, math.inf),
    "alternatives": ("number of alternatives", int, 1, math.inf),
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


@dataclass(frozen=True)
class Study:
    """A grid with the choices made about it, and the plan that answers them, if there is one."""

    problem: Problem
    plan: Plan | None = None
    settings: Settings = field(default_factory=Settings)
    notes: tuple[str, ...] = ()
    """What the check on opening found. Not saved."""

    def __post_init__(self) -> None:
        if self.plan is not None and self.plan.problem != self.problem:
            raise InputError("The plan of a study has to answer that study's problem.")


def save_study(study: Study, path: str | os.PathLike[str]) -> None:
    """Write the study to one JSON file, which needs no other file to open."""
    write_file(path, dump_study(study))


def dump_study(study: Study) -> bytes:
    sections = {
        "format": FORMAT,
        "version": VERSION,
        "choices": _choices(study.problem),
        "settings": asdict(study.settings),
        "plan": _plan(study.plan) if study.plan else None,
        "grid": _grid(study.problem.grid),
    }
    # A line for each section keeps the short ones readable above a grid of many megabytes.
    lines = (f'"{name}": {json.dumps(value, allow_nan=False)}' for name, value in sections.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("ascii")


def _choices(problem: Problem) -> dict[str, Any]:
    in_order = problem.grid.in_order
    return {
        "rule": problem.rule,
        "pinned": in_order(problem.pinned),
        "forbidden": in_order(problem.forbidden),
        "installed": in_order(problem.installed),
        "costs": {bus: problem.costs[bus] for bus in in_order(problem.costs)},
        "exempt": in_order(problem.exempt),
        "zero_injection": in_order(problem.zero_injection),
        "survive": sorted(problem.survive),
        "prefer_redundancy": problem.prefer_redundancy,
    }


def _plan(plan: Plan) -> dict[str, Any]:
    recorded = ("status", "pmus", "cost", "lower_bound", "method", "solve_seconds")
    return {name: getattr(plan, name) for name in recorded}


def _grid(grid: Grid) -> dict[str, Any]:
    return {
        "title": grid.title,
        "notes": grid.notes,
        "buses": list(map(_without_defaults, grid.buses)),
        "branches": list(map(_without_defaults, grid.branches)),
        "electrical": grid.electrical.to_plain() if grid.electrical else None,
    }


def _without_defaults(element: Bus | Branch) -> dict[str, Any]:
    defaults = element._field_defaults
    return {
        name: value
        for name, value in zip(element._fields, element, strict=True)
        if name not in defaults or value != defaults[name]
    }
