"""Duals of a 0-1 programme, in floating point. They prove nothing until they are certified."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmu_planner.arrays import Floats, Ints
from pmu_planner.compiling.decorators import inlined, kernel, routine

HEAVY = 4.0
"""A row with a larger mean coefficient, such as a budget, steps as if it were scaled to this."""


class Terms(NamedTuple):
    """The programme, with its rows in narrow numbers: a step takes as long as reading them does."""

    starts: NDArray[np.uint32]
    columns: NDArray[np.uint32]
    coefficients: NDArray[np.float32]
    demands: Ints
    costs: Ints


class Points(NamedTuple):
    shares: Floats
    means: Floats
    """Of each column's shares so far, in which the later steps count for more."""
    duals: Floats
    best_duals: Floats


@inlined
def _charge(terms: Terms, row: int, dual: float, reduced: Floats) -> float:
    """Take a row's dual off the reduced costs. Returns what it earns."""
    if dual > 0.0:
        for at in range(terms.starts[row], terms.starts[row + 1]):
            reduced[terms.columns[at]] -= terms.coefficients[at] * dual
    return float(terms.demands[row] * dual)


@routine
def _losses(reduced: Floats) -> float:
    total = 0.0
    for column in range(len(reduced)):
        total += min(reduced[column], 0.0)
    return total


@routine
def _price(terms: Terms, duals: Floats, reduced: Floats) -> float:
    """Fill in the reduced costs, and estimate the bound that these duals give."""
    earned = 0.0
    for column in range(len(reduced)):
        reduced[column] = terms.costs[column]
    for row in range(len(duals)):
        earned += _charge(terms, row, duals[row], reduced)
    return earned + _losses(reduced)


@routine
def _size_steps(terms: Terms, pace: float, column_steps: Floats, row_steps: Floats) -> None:
    """Pock and Chambolle's diagonal steps. `pace` lengthens the duals' and shortens the shares'."""
    scale = 1e-9
    for cost in terms.costs:
        scale += pace * abs(cost) / len(column_steps)
    for row in range(len(row_steps)):
        first, last, total = terms.starts[row], terms.starts[row + 1], 0.0
        for at in range(first, last):
            total += abs(terms.coefficients[at])
        damping = min(HEAVY * (last - first) / max(total, 1.0), 1.0)
        for at in range(first, last):
            column_steps[terms.columns[at]] += damping * abs(terms.coefficients[at])
        row_steps[row] = scale * damping / max(total, 1.0)
    for column in range(len(column_steps)):
        column_steps[column] = 1.0 / (max(column_steps[column], 1.0) * scale)


@kernel
def relax(terms: Terms, points: Points, pace: float, goal: int, first: int, last: int) -> bool:
    """Take steps of the primal-dual hybrid gradient method towards the linear relaxation.

    True, at once, if the duals look good enough to prove `goal`.
    """
    starts, items, coefficients, demands, costs = terms
    (shares, means, duals, best_duals), height, width = points, len(demands), len(costs)
    column_steps, row_steps = np.zeros(width), np.zeros(height)
    ahead, reduced = np.zeros(width), np.zeros(width)
    _size_steps(terms, pace, column_steps, row_steps)
    best = _price(terms, best_duals, reduced)
    _price(terms, duals, reduced)
    for step in range(first, last):
        if best > goal - 0.999:
            return True
        weight, bound = 4.0 / (step + 4), 0.0
        for column in range(width):
            share = min(max(shares[column] - reduced[column] * column_steps[column], 0.0), 1.0)
            ahead[column], shares[column] = 2.0 * share - shares[column], share
            means[column] += weight * (share - means[column])
            reduced[column] = costs[column]
        for row in range(height):
            short = float(demands[row])
            for at in range(starts[row], starts[row + 1]):
                short -= coefficients[at] * ahead[items[at]]
            duals[row] = max(duals[row] + short * row_steps[row], 0.0)
            bound += _charge(terms, row, duals[row], reduced)
        bound += _losses(reduced)
        if bound > best:
            best = bound
            for row in range(height):
                best_duals[row] = duals[row]
    return False
