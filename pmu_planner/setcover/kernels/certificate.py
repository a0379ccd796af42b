"""The one place where floating-point duals become a bound: they are priced again in integers."""

import numpy as np

from pmu_planner.arrays import Floats, Ints
from pmu_planner.compiling.decorators import kernel, routine

ROOM = 2.0**61
"""No sum below can exceed this, which leaves a factor of four to the end of `int64`."""


@routine
def _usable(dual: float) -> float:
    return dual if 0.0 < dual < ROOM else 0.0  # NaN fails both comparisons.


@kernel
def certified_bound(
    starts: Ints, items: Ints, coefficients: Ints, demands: Ints, costs: Ints, duals: Floats
) -> int:
    """A lower bound on `costs @ x`, for every 0-1 vector `x` that gives each row its demand.

    By weak duality, any `y >= 0` proves `demands @ y + sum(min(costs - y @ A, 0))`. The duals are
    only advice: they are cut down to multiples of `1 / scale`, and the formula is then evaluated
    exactly. Bad duals give a weak bound, never a false one.
    """
    size, least = 1.0, 0
    for cost in costs:
        size, least = size + abs(cost), least + min(cost, 0)
    for row in range(len(demands)):
        weight = 1.0 + abs(demands[row])
        for at in range(starts[row], starts[row + 1]):
            weight += abs(coefficients[at])
        size += weight * _usable(duals[row])
    if size > ROOM:
        return least
    scale = 1
    while 2.0 * scale * size <= ROOM:
        scale *= 2
    bound, reduced = 0, np.empty(len(costs), np.int64)
    for column in range(len(costs)):
        reduced[column] = costs[column] * scale
    for row in range(len(demands)):
        dual = int(_usable(duals[row]) * scale)
        bound += demands[row] * dual
        for at in range(starts[row], starts[row + 1]):
            reduced[items[at]] -= coefficients[at] * dual
    for column in range(len(costs)):
        bound += min(reduced[column], 0)
    return max(-(-bound // scale), least)
