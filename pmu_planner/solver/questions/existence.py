"""Whether a problem has any plan, however expensive."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from pmu_planner.clock import Clock
from pmu_planner.electrical import checked_plan, prepare_target
from pmu_planner.errors import CheckError
from pmu_planner.model import Device, Problem
from pmu_planner.plan import Plan
from pmu_planner.setcover import INFEASIBLE
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.infeasibility.conflict import channel_conflict, find_conflict
from pmu_planner.solver.readiness import prepare_kernels
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run


def any_plan(problem: Problem, clock: Clock) -> Plan | None:
    prepare_kernels(problem)
    prepare_target(problem)
    instance = Instance.of(problem)
    run, choices = Run(instance, clock), instance.choices
    if conflict := find_conflict(instance):
        return run.refusal(conflict, None)
    everywhere = instance.placement_of(choices.fixed | choices.allowed)
    if not problem.channels:
        return checked_plan(problem, everywhere)
    with suppress(CheckError):
        return checked_plan(problem, _wired_in_turn(problem, everywhere, problem.channels))
    engine, run.good_enough = RowGeneration(instance, 0, None), INFEASIBLE - 1
    engine.optimise(run)
    if run.found:
        return run.plan()
    return run.refusal(channel_conflict(instance, engine.rows), None) if run.proved else None


def _wired_in_turn(problem: Problem, devices: Iterable[Device], channels: int) -> list[Device]:
    """A guess that often spares the search: the PMUs of a bus take its circuits in turn, those to
    needed buses first."""
    grid, required, wired = problem.grid, problem.required, []
    used: Counter[int] = Counter()
    for device in devices:
        if device.installed:
            wired.append(device)
            continue
        bus = grid.index(device.bus)
        circuits = sorted(
            grid.branches_at[bus], key=lambda at: not required[sum(grid.ends[at]) - bus]
        )
        turns = range(used[bus], used[bus] + min(channels, len(circuits)))
        wired.append(
            Device(device.bus, tuple(sorted(circuits[at % len(circuits)] for at in turns)))
        )
        used[bus] = turns.stop
    return wired
