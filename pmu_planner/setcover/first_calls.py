"""Calls that make Numba compile, or load, the kernels which a small solve has no use for."""

import numpy as np

from pmu_planner.arrays import Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover.blocks import bound_by_blocks
from pmu_planner.setcover.condensing import condense
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.exact import Effort
from pmu_planner.setcover.kernels.local_search import Search
from pmu_planner.setcover.kernels.windows import improve_near
from pmu_planner.tuning import TUNED


def call_every_kernel() -> None:
    rows, ones = Ragged.of([at, (at + 1) % 7] for at in range(7)), np.ones(7, np.int64)
    ring, everything = Cover(rows.starts, rows.items, ones, ones), np.ones(7, np.bool_)
    bound_by_blocks(ring, everything, Effort(Clock(), 0, 0, TUNED), 3)
    condense(ring.programme, TUNED)
    ring.crossed(everything, everything)
    improve_near(ring.matrix, everything, np.zeros(1, np.int64), 3, Search(0, 1, 0))
