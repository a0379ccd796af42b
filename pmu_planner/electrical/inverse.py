"""The diagonal of a sparse matrix's inverse, at about the cost of factoring it."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pmu_planner.arrays import Ints
from pmu_planner.electrical.kernels.selected_inverse import filled_pattern, selected_inverse
from pmu_planner.model import Complexes


def inverse_diagonal(matrix: sparse.csc_array) -> Complexes:
    factors = splu(matrix, relax=1, panel_size=4)
    rows, columns, shape = factors.perm_r, factors.perm_c, matrix.shape
    lower, upper = sparse.tril(factors.L, -1, "csc"), factors.U.tocsr()
    del factors
    # Pivoting moves the wanted entries off the diagonal, and SciPy leaves out what cancels.
    wanted = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)
    known = (abs(upper) + abs(lower) + wanted).tocsr()
    starts, items = filled_pattern(*_indices(known))
    places = sparse.csr_array((np.ones(len(items), np.int8), items, starts), shape)
    places.sort_indices()
    below = sparse.tril(places, -1, "csc")
    below.sort_indices()
    multipliers = np.zeros(below.nnz, complex)
    multipliers[np.searchsorted(_keys(below), _keys(lower))] = lower.data
    inverse = selected_inverse(
        *_indices(places), (*_indices(below), multipliers), (*_indices(upper), upper.data)
    )
    return inverse[np.searchsorted(_keys(places), rows.astype(np.int64) * len(rows) + columns)]


def _indices(matrix: sparse.csr_array | sparse.csc_array) -> tuple[Ints, Ints]:
    return matrix.indptr.astype(np.int64, copy=False), matrix.indices.astype(np.int64, copy=False)


def _keys(matrix: sparse.csr_array | sparse.csc_array) -> Ints:
    """One number for each stored entry. They ascend if the indices are sorted."""
    size = matrix.shape[0]
    return np.repeat(np.arange(size) * size, np.diff(matrix.indptr)) + matrix.indices
