"""The wiring of the PMUs that are there already.

One with no `current` meter is taken to read every circuit at its bus, whatever the limit on a new
PMU's channels. If it does not, a plan relies on readings that nobody takes.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from pmu_planner.errors import InputError
from pmu_planner.model.choices import MeterKind
from pmu_planner.model.grid import Grid
from pmu_planner.model.meters import Meter
from pmu_planner.model.problem import Problem
from pmu_planner.wording import buses, counted, the_bus

Wiring = Mapping[str, Iterable[int]]
"""For some installed PMUs, the places in `Grid.branches` of the circuits that each reads."""


def overrated(problem: Problem) -> dict[str, tuple[int, ...]]:
    """The installed PMUs that are taken to read more circuits than a new one could, with those."""
    if (channels := problem.channels) is None:
        return {}
    grid = problem.grid
    unlisted = grid.in_order(problem.installed - problem.installed_circuits.keys())
    circuits = {bus: grid.branches_at[grid.index(bus)] for bus in unlisted}
    return {bus: found for bus, found in circuits.items() if len(found) > channels}


def overrated_sentence(problem: Problem, most_named: float = math.inf) -> str:
    """Empty if no installed PMU is overrated. More buses than `most_named` are only counted."""
    if not (pmus := overrated(problem)):
        return ""
    most = max(map(len, pmus.values()))
    if len(pmus) == 1:
        reads = f"PMU at {buses(pmus)} is taken to read every circuit there ({most})"
    else:
        places = buses(pmus) if len(pmus) <= most_named else counted(len(pmus), "bus")
        reads = f"PMUs at {places} are taken to read every circuit there (up to {most})"
    channels = counted(problem.channels or 0, "current channel")
    return f"The installed {reads}, but a new PMU has {channels}."


def likely_wiring(problem: Problem) -> dict[str, list[int]]:
    """For each overrated PMU, as many circuits as a new one could read, and at least one.

    A circuit to another bus comes before a parallel one. Then come those to buses that need
    observing, and then those of the highest voltage.
    """
    grid, required = problem.grid, problem.required

    def rank(near: int, branch: int) -> tuple[int, bool, float]:
        far = sum(grid.ends[branch]) - near
        parallel = grid.branches_between(near, far).index(branch)
        return parallel, not required[far], -(grid.buses[far].kv or 0)

    wiring = {}
    for bus, circuits in overrated(problem).items():
        ranked = sorted((rank(grid.index(bus), branch), branch) for branch in circuits)
        wiring[bus] = [branch for _, branch in ranked[: problem.channels or 1]]
    return wiring


def with_wiring(problem: Problem, wiring: Wiring) -> Problem:
    """The problem in which these installed PMUs read these circuits and no others."""
    meters = [m for m in problem.meters if m.kind is not MeterKind.CURRENT or m.bus not in wiring]
    for bus, circuits in wiring.items():
        if not (currents := [_current(problem.grid, bus, branch) for branch in circuits]):
            raise InputError(f"Choose at least one circuit for the PMU at {the_bus(bus)}.")
        meters += currents
    return replace(problem, meters=tuple(meters))


def _current(grid: Grid, bus: str, branch: int) -> Meter:
    near = grid.index(bus)
    far = sum(grid.ends[branch]) - near
    circuit = grid.branches_between(near, far).index(branch) + 1
    return Meter(MeterKind.CURRENT, bus, grid.ids[far], circuit)
