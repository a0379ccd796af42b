"""What changes from run to run, in the compact form that `browser/state.js` reads."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from pmu_planner.model import Grid, Problem
from pmu_planner.observability import How, Observation
from pmu_planner.ui.network.memo import per_object
from pmu_planner.ui.network.overlays import Buses, Edges, Scale


def packed(numbers: Sequence[int] | np.ndarray) -> str:
    """Floats, or whole numbers from zero up, as "<type>:<base64>" in the narrowest type."""
    array = np.asarray(numbers)
    if array.dtype.kind == "f" and array.size:
        kind = "f4"
    else:
        kind = f"u{np.min_scalar_type(int(array.max(initial=0))).itemsize}"
    return f"{kind}:{base64.b64encode(array.astype(f'<{kind}').tobytes()).decode()}"


def bus_set(grid: Grid, buses: Iterable[str]) -> str:
    """The buses' indices in order, so that equal sets give equal text."""
    return packed(sorted(set(grid.indices(buses))))


@per_object
def site_marks(problem: Problem) -> dict[str, Any]:
    grid = problem.grid
    zero_injection = problem.zero_injection if problem.rule.uses_zero_injection else ()
    return {
        "pinned": bus_set(grid, problem.pinned),
        "forbidden": bus_set(grid, problem.forbidden),
        "installed": bus_set(grid, problem.installed),
        "exempt": bus_set(grid, problem.exempt),
        "zeroInjection": bus_set(grid, zero_injection),
        "costed": packed(grid.indices(problem.costs)),
        "costs": list(problem.costs.values()),
    }


@per_object
def colouring(observation: Observation) -> dict[str, Any]:
    """Each bus's step and revealer. A bus that stays dark has the step after the last."""
    steps = [revealed for _, revealed in observation.steps_by_index]
    size = len(observation.problem.grid.buses)
    buses = np.fromiter(chain.from_iterable(steps), np.int64)
    step, by = np.full(size, len(steps)), np.zeros(size, np.int64)
    step[buses] = np.repeat(np.arange(len(steps)), list(map(len, steps)))
    by[buses] = np.fromiter(chain.from_iterable(map(dict.values, steps)), np.int64)
    return {
        "step": packed(step),
        "by": packed(by),
        "steps": len(steps),
        "joint": observation.steps_by_index[-1][0] is How.JOINT,
    }


def overlay(grid: Grid, group: Buses | Edges) -> dict[str, Any]:
    if isinstance(group, Buses):
        return group._asdict() | {"buses": bus_set(grid, group.buses)}
    return group._asdict() | {"edges": packed(grid.indices(chain.from_iterable(group.edges)))}


def colour_scale(grid: Grid, scale: Scale) -> dict[str, Any]:
    values = np.full(len(grid.buses), np.nan)
    values[grid.indices(scale.values)] = list(scale.values.values())
    return scale._asdict() | {"values": packed(values)}


def by_index(grid: Grid, texts: Mapping[str, str]) -> dict[int, str]:
    return dict(zip(grid.indices(texts), texts.values(), strict=True))
