"""A small solve that makes Numba compile, or load, every kernel."""

import numpy as np

from pmu_planner.arrays import Ragged
from pmu_planner.clock import Clock
from pmu_planner.forts import SCHEDULE, Annealing
from pmu_planner.model import Branch, Bus, Failure, Grid, Problem
from pmu_planner.setcover import call_every_kernel
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run


def call_kernels() -> None:
    names = [str(number) for number in range(7)]
    lines = map(Branch, names, names[1:] + names[:1])
    ring = Grid("Ring", tuple(map(Bus, names)), tuple(lines))
    for survive in (Failure.PMU_LOSS, None):
        instance = Instance.of(Problem(ring, survive=survive))
        RowGeneration(instance, 0, None).optimise(Run(instance, Clock()))

    # Complete plans have no use for these.
    search, first = FortSearch(instance), np.zeros(1, np.int64)
    search.observed.gains(Ragged.singles(first))
    search.finder.holding(first, instance.choices.allowed)
    search.finder.blinded(first[:0])
    nothing, schedule = np.zeros(7, np.bool_), np.zeros(1, SCHEDULE)
    annealing = Annealing(nothing, np.ones(7), np.ones((1, 7), np.int64), first, nothing, schedule)
    search.observed.anneal(annealing, first[:0])
    call_every_kernel()
