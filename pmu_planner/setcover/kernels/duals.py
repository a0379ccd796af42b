"""Duals for set cover, in floating point. They prove nothing until `certificate` prices them."""

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.compiling.decorators import kernel, routine
from pmu_planner.setcover.kernels.matrix import Matrix


@routine
def _price(matrix: Matrix, duals: Floats, reduced: Floats) -> float:
    """Fill in the reduced costs, and estimate the bound that these duals give."""
    starts, items, demands, costs = matrix
    bound = 0.0
    for column in range(len(costs)):
        reduced[column] = costs[column]
    for row in range(len(demands)):
        if duals[row] > 0.0:
            bound += demands[row] * duals[row]
            for at in range(starts[row], starts[row + 1]):
                reduced[items[at]] -= duals[row]
    for column in range(len(costs)):
        bound += min(reduced[column], 0.0)
    return bound


@kernel
def improve_duals(matrix: Matrix, duals: Floats, goal: int, steps: int) -> None:
    """Approach the linear relaxation by the primal-dual hybrid gradient method.

    It stops early once the duals look good enough to prove `goal`.
    """
    starts, items, demands, costs = matrix
    height, width = len(demands), len(costs)
    step_size, reduced = np.zeros(width), np.zeros(width)
    shares, ahead = np.zeros(width), np.zeros(width)
    best_duals = duals.copy()
    for column in items:
        step_size[column] += 1.0
    scale = 0.0
    for column in range(width):
        scale += costs[column] / width
    for column in range(width):
        step_size[column] = 1.0 / (step_size[column] * scale)
    best = _price(matrix, duals, reduced)
    for _ in range(steps):
        if best > goal - 0.999:
            break
        for column in range(width):
            share = min(max(shares[column] - step_size[column] * reduced[column], 0.0), 1.0)
            ahead[column], shares[column] = 2.0 * share - shares[column], share
        for row in range(height):
            short = float(demands[row])
            for at in range(starts[row], starts[row + 1]):
                short -= ahead[items[at]]
            duals[row] = max(duals[row] + scale * short / (starts[row + 1] - starts[row]), 0.0)
        bound = _price(matrix, duals, reduced)
        if bound > best:
            best = bound
            for row in range(height):
                best_duals[row] = duals[row]
    for row in range(height):
        duals[row] = best_duals[row]
