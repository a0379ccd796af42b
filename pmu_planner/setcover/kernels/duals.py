"""Duals of a 0-1 programme, in floating point. They prove nothing until they are certified."""

import numpy as np

from pmu_planner.arrays import Floats, Ints
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.setcover.kernels.matrix import Matrix


@routine
def _price(matrix: Matrix, coefficients: Ints, duals: Floats, reduced: Floats) -> float:
    """Fill in the reduced costs, and estimate the bound that these duals give."""
    starts, items, demands, costs = matrix
    bound = 0.0
    for column in range(len(costs)):
        reduced[column] = costs[column]
    for row in range(len(demands)):
        if duals[row] > 0.0:
            bound += demands[row] * duals[row]
            for at in range(starts[row], starts[row + 1]):
                reduced[items[at]] -= coefficients[at] * duals[row]
    for column in range(len(costs)):
        bound += min(reduced[column], 0.0)
    return bound


@kernel
def relax(matrix: Matrix, coefficients: Ints, goal: int, steps: int) -> Floats:
    """Approach the linear relaxation by the primal-dual hybrid gradient method.

    It returns the best duals on the way, and stops once those look good enough to prove `goal`.
    """
    starts, items, demands, costs = matrix
    height, width = len(demands), len(costs)
    column_weights, row_weights = np.zeros(width), np.zeros(height)
    shares, ahead, reduced = np.zeros(width), np.zeros(width), np.zeros(width)
    duals, best_duals = np.zeros(height), np.zeros(height)
    for row in range(height):
        for at in range(starts[row], starts[row + 1]):
            column_weights[items[at]] += abs(coefficients[at])
            row_weights[row] += abs(coefficients[at])
    scale = 1e-9
    for column in range(width):
        scale += costs[column] / width
    best = _price(matrix, coefficients, duals, reduced)
    for _ in range(steps):
        if best > goal - 0.999:
            break
        for column in range(width):
            step = reduced[column] / (max(column_weights[column], 1.0) * scale)
            share = min(max(shares[column] - step, 0.0), 1.0)
            ahead[column], shares[column] = 2.0 * share - shares[column], share
        for row in range(height):
            short = float(demands[row])
            for at in range(starts[row], starts[row + 1]):
                short -= coefficients[at] * ahead[items[at]]
            duals[row] = max(duals[row] + scale * short / max(row_weights[row], 1.0), 0.0)
        bound = _price(matrix, coefficients, duals, reduced)
        if bound > best:
            best = bound
            for row in range(height):
                best_duals[row] = duals[row]
    return best_duals
