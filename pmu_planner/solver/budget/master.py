"""The master of a budget: miss the fewest buses, by the forts known so far."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover import BY_CUTS, Cover, Inequalities, Programme, solve_programme
from pmu_planner.solver.budget.limits import Limits
from pmu_planner.solver.requirement import Rows

SHORT_ROW = 8
CANDIDATES = 5
"""How many of a solve's best solutions are returned, to be searched for forts."""
RESOLUTION = 34
"""Binary digits of a limit that a bound keeps. More would leave none for its small dual."""


class Proposal(NamedTuple):
    candidates: list[Mask]
    fewest_missing: int
    finished: bool


class BudgetMaster:
    """Its variables: the columns, "is unmet" for each fort, and "is missed" for each bus."""

    def __init__(self, forts: Rows, usable: Mask, weights: Ints, musts: Cover) -> None:
        """Each bus stands for `weights` buses. `musts` has the links and the rows of no choice."""
        self.forts, self._usable, self._musts, rows = forts, usable, musts, forts.columns
        self._unmet = len(usable) + np.arange(forts.size)
        first_bus = len(usable) + forts.size
        self._costs = np.concatenate([np.zeros(first_bus, np.int64), weights])
        self._rows = [
            Inequalities.covering(rows, forts.demands).with_column(self._unmet, forts.demands),
            Inequalities.implications(
                self._unmet[forts.buses.owners], first_bus + forts.buses.items
            ),
        ]

    def solve(self, limits: Limits, most: int, work: float, clock: Clock, seed: int) -> Proposal:
        """Look for selections that miss at `most` so many buses.

        `work` is in CP-SAT's deterministic time, which is repeatable.
        """
        spending = limits.inequalities(self._usable)
        rows = Inequalities.join(
            [*self._rows, self._whichever_is_lost(), self._musts.programme.rows, spending]
        )
        settings = {
            **BY_CUTS,
            "max_deterministic_time": work,
            "solution_pool_size": CANDIDATES,
            "fill_additional_solutions_in_response": True,
        }
        programme = Programme(rows, self._costs)
        found, bound = solve_programme(programme, None, clock, seed, settings, most)
        candidates = [solution[: len(self._usable)] & self._usable for solution in found]
        return Proposal(candidates, bound, bool(found) and self._costs @ found[0] == bound)

    def bound(self, charges: Ints, room: int, stakes: Floats, price: float) -> int:
        """The missed buses that these duals prove, within one limit.

        `stakes` is what each bus of each fort pays for its being met, and `price` what a unit of
        the limit is worth.
        """
        shift = max(room.bit_length() - RESOLUTION, 0)  # Rounding down loses no purchase.
        coarse = Limits(charges[None] >> shift, np.array([room >> shift]))
        rows = Inequalities.join([*self._rows, coarse.inequalities(self._usable)])
        worth = np.bincount(self.forts.buses.owners, stakes, self.forts.size) / self.forts.demands
        duals = np.concatenate([worth, stakes, [price * 2**shift]])
        return Programme(rows, self._costs).bound(duals)

    def _whichever_is_lost(self) -> Inequalities:
        """Two PMUs means one whichever is lost. That is tighter in the relaxation than a sum."""
        rows = self.forts.columns
        forts = np.flatnonzero((self.forts.demands > 1) & (rows.sizes <= SHORT_ROW))
        short = rows.take(forts)
        copies = short.take(short.owners)
        others = copies.keep(copies.items != short.items[copies.owners])
        ones = np.ones(len(others), np.int64)
        return Inequalities.covering(others, ones).with_column(
            self._unmet[forts][short.owners], ones
        )


def as_matrix(lists: Ragged, width: int) -> csr_array:
    return csr_array((np.ones(len(lists.items)), lists.items, lists.starts), (len(lists), width))


def essential(forts: Rows, columns: int, buses: int) -> tuple[Rows, Ints]:
    """Each bus leaves the forts that are met whenever a smaller one of its own is.

    Buses that are then in the same forts become one, and their number is its weight.
    """
    rows, members = as_matrix(forts.columns, columns), as_matrix(forts.buses, buses)
    shared, sizes = (rows @ rows.T).tocoo(), forts.columns.sizes
    small, large = shared.row, shared.col
    implies = (shared.data == sizes[small]) & (forts.demands[small] >= forts.demands[large])
    implies &= (sizes[small] < sizes[large]) | (small < large)
    implying = csr_array((shared.data[implies], (large[implies], small[implies])), shared.shape)
    kept = (members - members.multiply(implying @ members > 0)).tocsr()
    kept.eliminate_zeros()
    by_bus = kept.T.tocsr().sorted_indices()
    classes = Counter(map(tuple, Ragged(by_bus.indptr, by_bus.indices).lists()))
    forts_of = Ragged.of(classes)
    held = Ragged.grouped(forts_of.items, forts_of.owners, forts.size)
    return forts._replace(buses=held).select(held.sizes > 0), np.array([*classes.values()])
