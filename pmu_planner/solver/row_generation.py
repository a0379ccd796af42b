"""Row generation: the master proposes PMUs, and the forts that they miss become rows."""

import math

import numpy as np

from pmu_planner.arrays import Mask, Ragged
from pmu_planner.solver.cover import Cover
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.exact import Effort
from pmu_planner.solver.forts import Forts
from pmu_planner.solver.instance import Instance, Sites
from pmu_planner.solver.master import Master
from pmu_planner.solver.memory import Memory
from pmu_planner.solver.reduction import reduce_sites
from pmu_planner.solver.run import Run

ROUNDS_BETWEEN_PROOFS = 60
PRICE_NOISE = 0.2


class RowGeneration:
    """The rows of one grid under one rule. They serve any choice of sites and costs."""

    def __init__(self, instance: Instance, seed: int, memory: Memory | None) -> None:
        self.instance = instance
        self.coverage = Coverage(instance)
        self.rng = np.random.default_rng(seed)
        self.master = Master(memory.answers if memory else {})
        if memory and memory.rows_hold_for(instance):
            self.rows, self.in_outage = memory.rows, memory.in_outage
        else:
            _, self.rows, self.in_outage = self.coverage.special_forts()

    def optimise(self, run: Run, start: Mask | None = None, top_level: float = math.inf) -> None:
        """Improve the run's placement and bound until they meet, or time or effort runs out."""
        sites = reduce_sites(self.coverage, run.instance.sites, run.clock)
        fixed_cost = sites.cost(sites.fixed)
        run.raise_bound(fixed_cost)
        cover = self._cover(self.rows, self.in_outage, sites)
        candidate = sites.allowed & (False if start is None else start)
        best: Mask | None = None  # The cheapest choice of allowed sites known to work.
        level, unproved_rounds, prove = 0, 0, False
        while level <= top_level:
            effort = Effort(run.clock, level, int(self.rng.integers(2**31)))
            if best is not None or start is None:
                candidate, bound = self.master.propose(cover, candidate, effort, prove=prove)
                run.raise_bound(fixed_cost + bound)
            if best is not None:
                # Only where the master saves something is there anything left to learn.
                candidate = cover.crossed(best, candidate)
            if best is not None and np.array_equal(candidate, best):
                forts = Forts.join([])
                level += prove
            elif (found := self._separate(sites, candidate, run, first=best is None)) is None:
                break
            else:
                forts, mended = found, self.coverage.placement
                run.offer(mended)
                if best is None or cover.cost(mended) - fixed_cost < cover.cost(best):
                    best = mended & sites.allowed
                cover = cover.joined(self._cover(forts.rows, forts.in_outage, sites))
            run.record(sites.fixed | candidate, forts.members, forts.rows)
            if run.proved or run.clock.expired():
                break
            unproved_rounds = 0 if prove else unproved_rounds + 1
            settled = len(forts.rows) == 0 and (start is None or unproved_rounds != 1 or level > 0)
            prove = settled or unproved_rounds >= ROUNDS_BETWEEN_PROOFS

    def _separate(self, sites: Sites, candidate: Mask, run: Run, *, first: bool) -> Forts | None:
        """The forts that the candidate misses. Leaves `coverage` at a placement that works."""
        coverage, failures = self.coverage, self.instance.has_failures
        coverage.move_to(sites.fixed | candidate)
        prices = np.maximum(sites.costs, 1) * (1 + PRICE_NOISE * self.rng.random(len(candidate)))
        # The first plan is quick, failures aside, and is worth having however short time is.
        expired = (lambda: False) if first and not failures else run.clock.expired
        forts = coverage.mend(sites.allowed, prices, self.rng, expired)
        if forts is None:
            return None
        if not failures and (first or len(forts.rows)):
            placed = np.flatnonzero(coverage.placement & sites.allowed)
            coverage.needed(placed[np.argsort(-prices[placed])], put_back=False)
        self.rows = Ragged.join([self.rows, forts.rows])
        self.in_outage = np.concatenate([self.in_outage, forts.in_outage])
        return forts

    def _cover(self, rows: Ragged, in_outage: Mask, sites: Sites) -> Cover:
        demands = np.where(in_outage, 1, self.instance.demand)
        whole = Cover(rows.starts, rows.items, demands, sites.costs)
        return whole.restricted(sites.fixed, sites.allowed)
