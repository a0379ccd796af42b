"""A small solve that makes Numba compile, or load, every kernel."""

import numpy as np

from pmu_planner.model import Branch, Bus, Grid, Problem, Rule
from pmu_planner.solver.blocks import bound_by_blocks
from pmu_planner.solver.cover import Cover
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.exact import Effort
from pmu_planner.solver.fast import solve_fast
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.kernels.windows import improve_near
from pmu_planner.solver.run import Clock, Run


def rehearse() -> None:
    names = [str(number) for number in range(7)]
    lines = map(Branch, names, names[1:] + names[:1])
    instance = Instance.of(
        Problem(Grid("Ring", tuple(map(Bus, names)), tuple(lines)), Rule.ZERO_INJECTION_JOINT)
    )
    solve_fast(Run(instance, Clock()), None)

    # So small a grid has no use for these.
    sites, first = instance.sites, np.zeros(1, np.int64)
    coverage = Coverage(instance)
    coverage.gains(first)
    coverage.forts_holding(first, sites.allowed)
    cover = Cover(instance.views.starts, instance.views.items, sites.costs, sites.costs)
    bound_by_blocks(cover, sites.allowed, Effort(Clock(), 0, 0), 3)
    improve_near(*cover, sites.allowed.copy(), first, 3, 1, 0)
