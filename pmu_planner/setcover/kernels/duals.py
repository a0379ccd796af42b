"""Duals of a 0-1 programme, in floating point. They prove nothing until they are certified."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmu_planner.arrays import Floats
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.setcover.kernels.matrix import Matrix


class Terms(NamedTuple):
    """The rows, in narrow numbers: a step takes as long as reading them does."""

    starts: NDArray[np.uint32]
    columns: NDArray[np.uint32]
    coefficients: NDArray[np.float32]


class Points(NamedTuple):
    shares: Floats
    means: Floats
    """Of each column's shares so far, in which the later steps count for more."""
    duals: Floats
    best_duals: Floats


@routine
def _price(matrix: Matrix, terms: Terms, duals: Floats, reduced: Floats) -> float:
    """Fill in the reduced costs, and estimate the bound that these duals give."""
    starts, items, coefficients = terms
    bound = 0.0
    for column in range(len(reduced)):
        reduced[column] = matrix.costs[column]
    for row in range(len(duals)):
        dual = duals[row]
        if dual > 0.0:
            bound += matrix.demands[row] * dual
            for at in range(starts[row], starts[row + 1]):
                reduced[items[at]] -= coefficients[at] * dual
    for column in range(len(reduced)):
        bound += min(reduced[column], 0.0)
    return bound


@kernel
def relax(matrix: Matrix, terms: Terms, points: Points, goal: int, first: int, last: int) -> bool:
    """Take steps of the primal-dual hybrid gradient method towards the linear relaxation.

    True, at once, if the duals look good enough to prove `goal`.
    """
    (starts, items, coefficients), demands, costs = terms, matrix.demands, matrix.costs
    (shares, means, duals, best_duals), height, width = points, len(demands), len(costs)
    column_steps, row_steps = np.zeros(width), np.zeros(height)
    ahead, reduced, scale = np.zeros(width), np.zeros(width), 1e-9
    for column in range(width):
        scale += abs(costs[column]) / width
    for row in range(height):
        for at in range(starts[row], starts[row + 1]):
            column_steps[items[at]] += abs(coefficients[at])
            row_steps[row] += abs(coefficients[at])
        row_steps[row] = scale / max(row_steps[row], 1.0)
    for column in range(width):
        column_steps[column] = 1.0 / (max(column_steps[column], 1.0) * scale)
    best = _price(matrix, terms, best_duals, reduced)
    _price(matrix, terms, duals, reduced)
    for step in range(first, last):
        if best > goal - 0.999:
            return True
        weight = 4.0 / (step + 4)
        for column in range(width):
            share = min(max(shares[column] - reduced[column] * column_steps[column], 0.0), 1.0)
            ahead[column], shares[column] = 2.0 * share - shares[column], share
            means[column] += weight * (share - means[column])
        for row in range(height):
            short = float(demands[row])
            for at in range(starts[row], starts[row + 1]):
                short -= coefficients[at] * ahead[items[at]]
            duals[row] = max(duals[row] + short * row_steps[row], 0.0)
        bound = _price(matrix, terms, duals, reduced)
        if bound > best:
            best = bound
            for row in range(height):
                best_duals[row] = duals[row]
    return False
