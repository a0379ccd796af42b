"""Calls on a single bus that make Numba compile, or load, every kernel of this package."""

from functools import cache

import numpy as np
from scipy import sparse

from pmu_planner.electrical.inverse import inverse_diagonal
from pmu_planner.electrical.kernels import information as kernels


@cache
def call_kernels() -> None:
    inverse_diagonal(sparse.eye_array(1, dtype=complex, format="csc"))
    starts, first = np.arange(2), np.zeros(1, np.int64)
    factor = kernels.Factor.blank(starts, first)
    groups = kernels.Groups(starts, starts, first, np.ones(1, complex))
    kernels.forget(factor, first)
    kernels.add_groups(factor, groups, first)
    kernels.variances_with(factor, groups, 0, starts, first)
    kernels.add_while_short(factor, groups, 0, 1.0, first)
    kernels.variances_above(factor, np.ones(1))
    kernels.responses(groups, kernels.covariances(factor, 0), first)
