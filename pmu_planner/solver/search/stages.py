"""Solving in stages. A request that asks less gives a bound, rows and a start.

With few channels, failures or a target make a weak relaxation and slow proofs. Without the limit on
channels the same grid is far easier, and its optimum is seldom much lower.
"""

import math
from dataclasses import replace

from pmu_planner.arrays import Mask
from pmu_planner.model import Device, Problem
from pmu_planner.setcover import INFEASIBLE
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows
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


def solve_stages(run: Run, problems: list[Problem]) -> tuple[Rows, Mask | None]:
    """Hand each stage's bound to the run. Returns their rows and the last plan, in its columns."""
    instance, earlier = run.instance, list[RowGeneration]()
    devices: tuple[Device, ...] | None = None
    for problem in problems:
        if run.over:
            break
        own = Instance.of(replace(problem, prefer_redundancy=False), instance.tuning)
        stage, search = _Stage(own, run), RowGeneration(own, run.seed, None)
        for other in earlier:
            search.add(carried(other.rows, other.instance, own))
        search.optimise(stage, None if devices is None else own.selection_from(devices))
        earlier += [] if search.separator.doubtful else [search]
        devices = own.placement_of(stage.best) if stage.found else devices
    rows = Rows.join([carried(one.rows, one.instance, instance) for one in earlier])
    return rows, None if devices is None else instance.selection_from(devices)


class _Stage(Run):
    """It passes its bound on at once, and ends when it has little more to give."""

    def __init__(self, instance: Instance, whole: Run) -> None:
        super().__init__(instance, whole.clock.part(instance.tuning.stage_share), seed=whole.seed)
        least = whole.clock.left(instance.tuning.least_stage_share)
        self._least_seconds = least or 0
        self._whole, self._rate = whole, instance.unit / whole.instance.unit

    @property
    def over(self) -> bool:
        whole, share = self._whole, self.instance.tuning.stage_gap
        to_give = self.best_cost * self._rate - whole.bound
        is_spent = whole.found and to_give <= share * (whole.best_cost - whole.bound)
        is_spent = is_spent and self.clock.seconds >= self._least_seconds
        return super().over or whole.over or is_spent

    def raise_bound(self, bound: int) -> None:
        super().raise_bound(bound)
        self._whole.raise_bound(min(math.ceil(bound * self._rate), INFEASIBLE))

    def record(self, candidate: Mask, rows: Rows | None = None) -> None:
        self._whole.record(self._whole.best)
