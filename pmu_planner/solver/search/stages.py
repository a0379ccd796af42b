"""Solving in stages. A request that asks less gives a bound, rows and a start.

With few channels, failures or a target make a weak relaxation and slow rounds. Without the limit on
channels the same grid is far easier, and its optimum is seldom much lower.
"""

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.model import Device, Problem
from pmu_planner.plan import Plan
from pmu_planner.setcover import INFEASIBLE
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.requirements.separator import Separator
from pmu_planner.solver.search.carrying import carried
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run


def looser_requests(instance: Instance) -> list[Problem]:
    """The loosest first. None for a request that is solved sooner at one go."""
    problem, choices = instance.problem, instance.choices
    if not len(instance.columns.wires.items) or choices.allowed.sum() <= instance.tuning.few_linked:
        return []
    unlimited, target = replace(problem, channels=None), problem.max_error is not None
    if problem.failure_kinds:
        # A plan that survives failures measures buses twice, and so nearly meets a target too.
        return [replace(one, max_error=None) for one in (unlimited, problem)[: 1 + target]]
    return [replace(problem, max_error=None), unlimited] if target else []


def solve_stages(engine: RowGeneration, run: Run, problems: list[Problem]) -> Mask | None:
    """Hand each stage's bound to the run and its rows to the engine. Returns the last plan."""
    instance, tuning = run.instance, run.instance.tuning
    interim, earlier = _Interim(run), list[RowGeneration]()
    devices: tuple[Device, ...] | None = None
    for problem in problems:
        if run.over:
            break
        own = Instance.of(replace(problem, prefer_redundancy=False), tuning)
        clock = run.clock.part(tuning.stage_share, tuning.stage_seconds)
        stage = Run(own, clock, seed=run.seed, progress=partial(interim.pass_on, clock))
        search = RowGeneration(own, run.seed, None)
        for other in earlier:
            search.add(carried(other.rows, other.instance, search.separator.forts))
        is_wired = devices is not None and problem.channels is not None
        search.optimise(stage, own.selection_from(devices or ()) if is_wired else None)
        earlier.append(search)
        if not search.separator.doubtful:
            engine.add(carried(search.rows, own, engine.separator.forts))
        run.raise_bound(min(math.ceil(stage.bound * own.unit / instance.unit), INFEASIBLE))
        run.record(run.best)
        devices = own.placement_of(stage.best) if stage.found else devices
    return None if devices is None else instance.selection_from(devices)


class _Interim:
    """Whoever watches or stops the search during a stage gets that stage's bound and plan."""

    def __init__(self, run: Run) -> None:
        self._run, self._cost = run, math.inf

    @cached_property
    def _separator(self) -> Separator:
        """Its own, since the times of these repairs must not sway the search."""
        return Separator(self._run.instance, np.random.default_rng(self._run.seed))

    def pass_on(self, stage: Clock, plan: Plan) -> None:
        run, instance = self._run, self._run.instance
        run.raise_bound(math.ceil(plan.exact_bound / instance.unit))
        if plan.cost != self._cost:
            self._cost, selection = plan.cost, instance.selection_of(plan)
            if plan.problem.channels is None:  # The repair wires better than the first circuits.
                selection &= ~instance.choices.pooled
            if (repair := self._separator.repaired(selection, run.clock)) is not None:
                run.offer(repair)
        run.record(run.best)
        if run.over:
            stage.expire()
