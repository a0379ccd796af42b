"""Dynamic programming on a cover. A grid has short borders, so it goes a long way.

Where every table fits the beam, one sweep gives the optimum, far sooner than CP-SAT can start.
Elsewhere each sweep is a local search with an enormous neighbourhood, whatever the costs and links.
"""

import numpy as np

from pmu_planner.arrays import NONE, Floats, Ints, Mask, Ragged
from pmu_planner.setcover.cover import Cover
from pmu_planner.setcover.exact import Answer, Effort
from pmu_planner.setcover.kernels.merge_order import merge_order
from pmu_planner.setcover.kernels.sweep import Columns, sweep
from pmu_planner.setcover.kernels.tables import ROW

EXACT_BEAM = 200
PRICING_STEPS = 150
SPREADS = 0.05, 0.1, 0.02, 0.2
"""By turns, how far a state is marked down for each row in which it differs from the known cover.

It is a share of the usual cost. Two tables must agree on their shared rows, which they do more
often if both keep near that cover.
"""


def solve_narrow(cover: Cover) -> Answer | None:
    """The optimum, or None if a table outgrows the beam or there is no cover."""
    chosen, sweeps = np.zeros(cover.width, np.bool_), _Sweeps(cover)
    sweeps.rows["gain"] = sweeps.rows["loss"] = 1e-3
    proved = sweeps.run(chosen, EXACT_BEAM, np.arange(len(sweeps.rows)), None)
    return Answer(chosen, cover.cost(chosen)) if proved else None


def improve_by_sweeps(
    cover: Cover, known: Answer, effort: Effort, beam: int, patience: int
) -> Answer:
    """Sweep until so many in a row find nothing cheaper. Equal covers are taken too."""
    chosen, bound, rng = known.chosen.copy(), known.bound, np.random.default_rng(effort.seed)
    sweeps, cost, programme = _Sweeps(cover), cover.cost(chosen), cover.programme
    height, usual = len(sweeps.rows), np.median(cover.costs[cover.costs > 0]) if cost else 0
    duals = programme.duals(PRICING_STEPS, cost)
    bound, done, failed = max(bound, programme.bound(duals)), 0, 0
    while bound < cost and failed < patience and not effort.clock.expired():
        spread = rng.exponential(usual * SPREADS[done % len(SPREADS)], height)
        sweeps.rows["gain"] = np.maximum(duals[:height] - spread, 0) + 1e-5 * usual
        sweeps.rows["loss"] = duals[:height] + spread + 1e-5 * usual
        noise = 1e-4 * usual * rng.random(cover.width)
        proved = sweeps.run(chosen, beam, rng.permutation(height), noise)
        done, failed = done + 1, failed + 1 if cover.cost(chosen) == cost else 0
        cost = cover.cost(chosen)
        bound = cost if proved else bound
    return Answer(chosen, bound)


class _Sweeps:
    def __init__(self, cover: Cover) -> None:
        self._lists, coefficients, demands = cover.inequalities(tight=False)
        owners, height = self._lists.owners, len(demands)
        entries = Ragged.grouped(self._lists.items, np.arange(len(owners)), cover.width)
        terms = entries.starts, owners[entries.items], coefficients[entries.items]
        self._columns = Columns(*terms, cover.costs, np.zeros(cover.width))
        self.rows = rows = np.zeros(height, ROW)
        rows["low"] = demands - np.bincount(owners, np.maximum(coefficients, 0), height)
        rows["high"] = demands - np.bincount(owners, np.minimum(coefficients, 0), height)
        rows["demand"], rows["place"] = demands, NONE

    def run(self, chosen: Mask, beam: int, order: Ints, noise: Floats | None) -> bool:
        """With `noise`, `chosen` is a cover already."""
        if (self.rows["low"] > 0).any():
            return False
        columns = self._columns if noise is None else self._columns._replace(noise=noise)
        merges = merge_order(self._lists.starts, self._lists.items, len(chosen), order)
        return sweep(self.rows, columns, merges, beam, chosen, noise is not None)
