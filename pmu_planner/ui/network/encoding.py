"""What changes from run to run, in the compact form that `browser/state.js` reads."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from pmu_planner.layout import own_picture
from pmu_planner.model import Device, Grid, MeterKind, Problem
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
    flows, injections = map(problem.meters_of, (MeterKind.FLOW, MeterKind.INJECTION))
    return {
        "pinned": bus_set(grid, problem.pinned),
        "forbidden": bus_set(grid, problem.forbidden),
        "installed": bus_set(grid, problem.installed),
        "exempt": bus_set(grid, problem.exempt),
        "zeroInjection": bus_set(grid, zero_injection),
        "costed": packed(grid.indices(problem.costs)),
        "costs": list(problem.costs.values()),
        "substations": by_index(grid, problem.substations),
        "injections": bus_set(grid, [meter.bus for meter in injections]),
        "flows": packed(grid.indices(str(end) for one in flows for end in (one.bus, one.to))),
    }


@per_object
def study_area(problem: Problem) -> dict[str, Any]:
    outside, closed, unneeded = (buses.mask for buses in problem.scope)
    picture = own_picture(problem)
    return {
        "inside": packed(np.flatnonzero(~outside)) if problem.area else None,
        "low": packed(np.flatnonzero(unneeded & ~closed)),
        "minKv": problem.min_kv,
        "picture": picture and _picture(*picture),
    }


def _picture(buses: np.ndarray, points: np.ndarray) -> dict[str, str]:
    return {"buses": packed(buses), "x": packed(points[:, 0]), "y": packed(points[:, 1])}


@per_object
def colouring(observation: Observation) -> dict[str, Any]:
    """The observed buses alone, step by step: one area leaves most of a large grid dark."""
    steps = [revealed for _, revealed in observation.steps_by_index]
    return {
        "buses": packed(np.fromiter(chain.from_iterable(steps), np.int64)),
        "by": packed(np.fromiter(chain.from_iterable(map(dict.values, steps)), np.int64)),
        "sizes": packed(list(map(len, steps))),
        "flowSteps": packed([how is How.FLOW for how, _ in observation.steps_by_index]),
        "joint": observation.steps_by_index[-1][0] is How.JOINT,
    }


def wiring(problem: Problem, devices: Sequence[Device]) -> dict[str, Any] | None:
    """Each PMU with the far ends that it reads, unless each is alone and reads all its branches."""
    limited = problem.channels is not None or bool(problem.installed_circuits)
    if not devices or (not limited and problem.pmus_per_bus == 1):
        return None
    grid = problem.grid
    currents = [device.currents(grid) for device in devices]
    return {
        "limited": limited,
        "buses": packed(grid.indices([device.bus for device in devices])),
        "sizes": packed(list(map(len, currents))),
        "far": packed(grid.indices(chain.from_iterable(currents))),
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
