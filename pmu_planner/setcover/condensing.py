"""A programme made smaller and tighter by dynamic programming, with the same optimum.

Most of a grid is trees, chains and small loops, which meet the rest in a few rows. Of all that such
a part can do, only the cheapest way to each outcome on its border matters. With those ways as the
columns, the linear relaxation is exact within every part, and a small grid is solved outright.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover.cp_sat import INFEASIBLE, Outcome, solve_programme
from pmu_planner.setcover.kernels.merge_order import merge_order
from pmu_planner.setcover.kernels.options import Options, list_options
from pmu_planner.setcover.kernels.tables import ROW, Columns
from pmu_planner.setcover.programme import Inequalities, Programme
from pmu_planner.tuning import Tuning


class Condensed(NamedTuple):
    programme: Programme
    """Its columns are options. Without any, `base` is the optimum."""
    groups: Ints
    """Each option's group, of which one at most is taken."""
    base: Mask
    base_cost: int
    flips: Ints

    def solution(self, taken: Mask) -> Mask:
        """The old columns that these options stand for."""
        chosen, (options, columns) = self.base.copy(), self.flips.T
        chosen[columns[taken[options]]] ^= True
        return chosen

    def solve(self, clock: Clock, seed: int, settings: Mapping[str, Any], cost: int) -> Outcome:
        """What CP-SAT finds of the old programme below that cost, and its bound."""
        if not len(self.groups):
            return Outcome([self.base] if self.base_cost < cost else [], self.base_cost)
        most = cost - 1 - self.base_cost if cost < INFEASIBLE else None
        found, bound = solve_programme(self.programme, None, clock, seed, settings, most)
        bound += self.base_cost if bound < INFEASIBLE else 0
        return Outcome(list(map(self.solution, found)), bound)


def condense(
    programme: Programme, tuning: Tuning, seed: int = 0, states: float = np.inf
) -> Condensed | None:
    """None if there is no solution. The seed varies the groups, and `states` limits their size."""
    (lists, coefficients, demands), costs = programme
    owners, height, width = lists.owners, len(demands), len(costs)
    rows = np.zeros(height, ROW)
    rows["low"] = demands - np.bincount(owners, np.maximum(coefficients, 0), height)
    rows["high"] = demands - np.bincount(owners, np.minimum(coefficients, 0), height)
    rows["demand"], rows["place"] = demands, NONE
    assert (rows["high"] - rows["low"] < 2**30).all(), "Tables keep their sums in 32 bits."
    if (rows["low"] > 0).any():
        return None
    entries = Ragged.grouped(lists.items, np.arange(len(owners)), width)
    columns = Columns(entries.starts, owners[entries.items], coefficients[entries.items], costs)
    order = np.random.default_rng(seed).permutation(height) if seed else np.arange(height)
    merges = merge_order(lists.starts, lists.items, width, order)
    most = int(min(tuning.small_states if width <= tuning.small else tuning.states, states))
    options = list_options(rows, columns, merges, most, int(tuning.row_worth * most))
    if not options.exist or (smaller := _programme_of(options)) is None:
        return None
    return Condensed(
        smaller, options.groups, options.base, int(costs @ options.base), options.flips
    )


def _programme_of(options: Options) -> Programme | None:
    columns, rows, coefficients = options.terms.T
    places = Ragged.grouped(rows, np.arange(len(rows)), len(options.demands))
    terms = Ragged(places.starts, columns[places.items]), coefficients[places.items]
    rivals = Ragged.grouped(options.groups, np.arange(len(options.groups)), 0)
    rivals = rivals.select(rivals.sizes > 1)
    one_each = Inequalities(rivals, -np.ones_like(rivals.items), np.full(len(rivals), -1))
    borders = Inequalities(*terms, options.demands).without_empty_rows()
    return borders and Programme(Inequalities.join([borders, one_each]), options.costs)
