"""Forts whose neighbourhoods share no site, so that each needs a PMU of its own.

Each round frees some of the packed forts and puts a PMU on every site of the others. Whatever
then stays dark holds exactly the forts that would fit, and CP-SAT packs the best of those found.
"""

from dataclasses import replace

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged, mask_of
from pmu_planner.clock import Clock
from pmu_planner.model import Failure, MeterKind, Problem
from pmu_planner.plan import Plan
from pmu_planner.setcover import Inequalities, Programme, solve_programme
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.structure.demands import needs_spare

LEAN = {"cp_model_probing_level": 0, "symmetry_level": 0}
PRICE_STEPS = 1000


class FortPacking:
    """A search that keeps the packing of the greatest worth, and among those the smallest forts."""

    def __init__(self, plan: Plan, sites: Mask, clock: Clock, seed: int) -> None:
        problem, grid = plan.problem, plan.problem.grid
        self._search = FortSearch(Instance.of(_with_plain_pmus(problem), assignments=False))
        self._tuning = self._search.instance.tuning
        self._clock, self._rng = clock, np.random.default_rng(seed)
        self._sites, self._fixed, self._plan = sites, grid.mask(problem.fixed), grid.mask(plan.pmus)
        self._problem, self._required = problem, problem.required
        self._loses_pmus = bool(problem.survive & {Failure.PMU_LOSS, Failure.SUBSTATION_LOSS})
        self._prices = _price_steps(problem, sites)
        self._goal = plan.count - len(problem.fixed)
        self._members: list[Ints] = []
        self._rows = Ragged.empty(0)
        """The sites of each fort found so far."""
        self._needs = self._worth = self._packed = np.zeros(0, np.int64)
        self._known: set[bytes] = set()

    def run(self) -> list[Ints]:
        """The members of each packed fort."""
        best, fruitless = 0, 0
        for _ in range(self._tuning.packing_rounds):
            self._round()
            worth = self._worth[self._packed].sum()
            best, fruitless = worth, 0 if worth > best else fruitless + 1
            # Two more rounds after the goal is reached make the forts smaller, and easier to see.
            patience = (
                2
                if self._needs[self._packed].sum() >= self._goal
                else self._tuning.fruitless_rounds
            )
            if fruitless >= patience or self._clock.expired():
                break
        return [self._members[fort] for fort in self._packed]

    def _round(self) -> None:
        freed = self._rng.random(len(self._packed)) < self._rng.uniform(0.3, 1.1)
        taken = self._sites_of(self._packed[~freed])
        for _ in range(self._tuning.packing_samples):
            self._sample(taken)
        if not len(self._packed):
            self._fill(np.arange(len(self._rows)))
        for window in self._windows():
            if not self._clock.expired():
                self._repack(window)

    def _sample(self, taken: Mask) -> None:
        """In a packing as large as the plan each row has one of its PMUs, so most of those stay."""
        observed, rng = self._search.observed, self._rng
        staying = self._plan & (rng.random(len(taken)) < rng.uniform(0, 0.9))
        observed.move_to(taken | staying | (self._fixed & (not self._loses_pmus)))
        seeds = rng.permutation(np.flatnonzero(observed.missed))[
            : self._tuning.packing_seeds + self._goal
        ]
        forts = self._search.finder.holding(
            seeds, self._sites | self._fixed, expired=self._clock.expired
        )
        needs = self._demands(forts.members) - forts.rows.sums(self._fixed)
        rows, fresh = forts.rows.keep(self._sites[forts.rows.items]), []
        for at, row in enumerate(rows):
            key = np.sort(row).tobytes() + needs[at].tobytes()
            if needs[at] > 0 and key not in self._known:
                self._known.add(key)
                fresh.append(at)
        worth = np.array([needs[at] * self._prices[rows[at]].min() for at in fresh], np.int64)
        self._members += [forts.members[at] for at in fresh]
        self._rows = Ragged.join([self._rows, rows.take(np.array(fresh, np.int64))])
        self._needs = np.concatenate([self._needs, needs[fresh]])
        self._worth = np.concatenate([self._worth, worth])

    def _demands(self, forts: Ragged) -> Ints:
        """How many PMUs the neighbourhood of each fort must hold."""
        demands, ids_of = np.ones(len(forts), np.int64), self._problem.grid.ids_of
        if self._loses_pmus:
            needed = forts.keep(self._required[forts.items])
            demands[:] = [1 + needs_spare(self._problem, ids_of(fort)) for fort in needed]
        return demands

    def _fill(self, forts: Ints) -> None:
        """Add those that fit, the most worth for their size first."""
        taken, added = self._sites_of(self._packed), []
        for fort in forts[np.argsort(self._rows.sizes[forts] / self._worth[forts], kind="stable")]:
            if not taken[self._rows[fort]].any():
                taken[self._rows[fort]] = True
                added.append(fort)
        self._packed = np.concatenate([self._packed, np.array(added, np.int64)])

    def _windows(self) -> list[Mask]:
        """Parts of the grid that hold few enough packed forts each, cut anew each round."""
        grid, count = (
            self._search.instance.problem.grid,
            1 + len(self._packed) // self._tuning.most_freed,
        )
        part = np.zeros(len(grid.buses), np.int64)
        if count > 1:
            reached = self._rng.choice(np.flatnonzero(self._sites), count, replace=False).tolist()
            homes = {bus: number for number, bus in enumerate(reached)}
            for bus in reached:
                for other in grid.neighbours[bus]:
                    if other not in homes:
                        homes[other] = homes[bus]
                        reached.append(other)
            part[list(homes)] = list(homes.values())
        return [part == number for number in range(count)]

    def _repack(self, window: Mask) -> None:
        freed = self._rows.take(self._packed).sums(window) > 0
        kept, before = self._packed[~freed], self._packed[freed]
        fits = (self._rows.sums(self._sites_of(kept)) == 0) & (self._rows.sums(window) > 0)
        if not len(forts := np.flatnonzero(fits)):
            return
        rows = self._rows.take(forts)
        # A column stands for leaving its fort out, since a programme looks for the least cost.
        rivals = Ragged.grouped(rows.items, rows.owners, len(window))
        rivals = rivals.select(rivals.sizes > 1)
        values = self._worth[forts] * (len(np.unique(rows.items)) + 1) - rows.sizes
        programme = Programme(Inequalities.covering(rivals, rivals.sizes - 1), values)
        hint, seed = ~np.isin(forts, before), int(self._rng.integers(2**31))
        settings = LEAN | {"max_deterministic_time": self._tuning.packing_work}
        found = solve_programme(programme, hint, self._clock, seed, settings).solutions
        left_out = min([*found, hint], key=lambda solution: int(values @ solution))
        self._packed = np.concatenate([kept, forts[~left_out]])
        self._fill(forts[left_out])

    def _sites_of(self, forts: Ints) -> Mask:
        return mask_of(self._rows.take(forts).items, len(self._sites))


def _with_plain_pmus(problem: Problem) -> Problem:
    """One PMU at each bus, reading all its branches. What it cannot observe, no real one can."""
    return replace(
        problem,
        channels=None,
        pmus_per_bus=1,
        survive=frozenset(),
        contingencies=(),
        substation_cost=0,
        substation_costs={},
        meters=tuple(meter for meter in problem.meters if meter.kind is not MeterKind.CURRENT),
    )


def _price_steps(problem: Problem, sites: Mask) -> Ints:
    """Each site's price as a small positive number. It steers the search, and proves nothing."""
    prices = np.array([problem.price_at(bus) for bus in problem.grid.ids], float)
    if problem.prices_substations:
        prices += [problem.price_of_substation(name) for name in problem.bus_substations]
    distinct = np.unique(prices[sites])
    if len(distinct) < 2:
        return np.ones(len(prices), np.int64)
    # By the median, so that one site that is priced out does not flatten all the others.
    shares = np.minimum(prices / np.median(distinct), PRICE_STEPS)
    return 1 + np.rint(PRICE_STEPS * shares).astype(np.int64)
