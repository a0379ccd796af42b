"""The expected errors of a weighted least-squares estimate, from its augmented system.

The inverse of [[R, H], [Hᴴ, 0]] holds the estimate's covariance, and that of its residuals. R has
the readings' variances, and zeros for the exact ones. Unlike HᴴWH, it squares nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching

from pmu_planner.arrays import Floats, Ints, Mask
from pmu_planner.electrical.inverse import inverse_diagonal
from pmu_planner.electrical.measurements import Kind, Measurements, Readings
from pmu_planner.model import Device

_UNKNOWN = 1e12
"""The variance of a voltage before any reading. It keeps repeated equations from being singular."""
_UNDETERMINED = 1e8
"""A variance above this comes from that assumption, and not from the readings."""
_SET_ASIDE = 1e4
"""Such a bus then gets this one, which rounding cannot carry over to its neighbours."""
_UNCHECKED = 1e2
"""The other readings say nothing of one that they predict with a larger variance than this."""
_EXACT = 1e-18
"""Stands for no variance, as a share of the smallest current's square. Constraints may repeat."""


class Estimate(NamedTuple):
    errors: Floats
    """For each bus, as a share of its voltage. Infinite if it is undetermined or dead."""
    readings: Readings
    critical: Mask
    """For each reading: no other would expose its bad data."""


def estimate(model: Measurements, devices: Sequence[Device]) -> Estimate:
    readings = Readings.join(model.standing, model.read_by(devices))
    matrix, deviations = model.equations(readings)
    used, determined, spare = _structure(matrix)
    variances, checked = np.full(matrix.shape[1], np.inf), np.zeros_like(used)
    if determined.any():
        noise = np.maximum(deviations[used] ** 2, _EXACT * model.least_current**2)
        variances[determined], checked[used] = _solve(matrix[used][:, determined], noise)
    errors, finite = np.full_like(variances, np.inf), np.isfinite(variances)
    errors[finite] = np.sqrt(variances[finite]) * model.scale[finite]
    measured = (readings.kinds != Kind.ZERO_INJECTION) & (np.diff(matrix.indptr) > 0)
    return Estimate(errors, readings, measured & ~(spare & checked))


def _solve(matrix: sparse.csr_array, noise: Floats) -> tuple[Floats, Mask]:
    """Each unknown's variance, and for each reading whether the others can check it."""
    # With weighted rows, pivoting takes the most precise reading first.
    weighted, count = sparse.diags_array(noise**-0.5) @ matrix, len(noise)

    def diagonal(prior: Floats) -> Floats:
        corners = sparse.eye_array(count), sparse.diags_array(-1 / prior)
        system = sparse.block_array([[corners[0], weighted], [weighted.conj().T, corners[1]]])
        return inverse_diagonal(system.tocsc()).real

    entries = diagonal(np.full(matrix.shape[1], _UNKNOWN))
    if (lost := ~(abs(entries[count:]) < _UNDETERMINED)).any():
        entries = diagonal(np.where(lost, _SET_ASIDE, _UNKNOWN))
    precision = entries[:count] * abs(weighted).max(axis=1).toarray().ravel() ** 2
    return np.where(lost, np.inf, abs(entries[count:])), precision > 1 / _UNCHECKED


def _structure(matrix: sparse.csr_array) -> tuple[Mask, Mask, Mask]:
    """What the pattern alone settles, by the Dulmage-Mendelsohn decomposition.

    The readings and the buses outside the part that has too few readings, and the readings of the
    part that has some to spare.
    """
    pattern = sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
    reading_of = maximum_bipartite_matching(pattern, perm_type="row")
    bus_of = np.full(matrix.shape[0], -1)
    bus_of[reading_of[reading_of >= 0]] = np.flatnonzero(reading_of >= 0)
    readings, buses = pattern.nonzero()
    loose = _reached(reading_of < 0, buses, bus_of[readings])
    spare = _reached(bus_of < 0, readings, reading_of[buses])
    return (pattern @ loose == 0) & (np.diff(pattern.indptr) > 0), ~loose, spare


def _reached(first: Mask, tails: Ints, heads: Ints) -> Mask:
    """All that these arcs lead to from the first ones. An arc with a negative head is none."""
    root, real = len(first), heads >= 0
    tails = np.concatenate([tails[real], np.full(first.sum(), root)])
    heads = np.concatenate([heads[real], np.flatnonzero(first)])
    arcs = sparse.csr_array((np.ones(len(tails)), (tails, heads)), (root + 1, root + 1))
    reached = np.zeros(root + 1, np.bool_)
    reached[breadth_first_order(arcs, root, return_predecessors=False)] = True
    return reached[:root]
