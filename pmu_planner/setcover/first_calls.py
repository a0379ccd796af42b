"""Calls that make Numba compile, or load, the kernels which a small solve has no use for."""

import numpy as np

from pmu_planner.arrays import Ragged
from pmu_planner.setcover.blocks import partition
from pmu_planner.setcover.condensing import condense
from pmu_planner.setcover.cover import Cover
from pmu_planner.tuning import TUNED


def call_every_kernel() -> None:
    rows, ones = Ragged.of([at, (at + 1) % 7] for at in range(7)), np.ones(7, np.int64)
    ring, everything = Cover(rows.starts, rows.items, ones, ones), np.ones(7, np.bool_)
    partition(ring, ring.relaxed(7, 1)[1] + 1, 3, 0)
    ring.improved(everything)
    condense(ring.programme, TUNED)
    ring.crossed(everything, everything)
