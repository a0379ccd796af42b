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
from pmu_planner.solver.separator import Separator

ROUNDS_BETWEEN_PROOFS = 50
"""CP-SAT waits until local search has nothing new to propose, but not for more rounds than this."""


class RowGeneration:
    """The rows of one grid under one rule. They serve any choice of sites and costs."""

    def __init__(self, instance: Instance, seed: int, memory: Memory | None) -> None:
        self.coverage = Coverage(instance)
        self.rng = np.random.default_rng(seed)
        self.master = Master(memory.answers if memory else {})
        if memory and memory.rows_hold_for(instance):
            self.rows, self.in_outage = memory.rows, memory.in_outage
        else:
            _, self.rows, self.in_outage = self.coverage.special_forts()

    def optimise(self, run: Run, start: Mask | None = None, top_level: float = math.inf) -> None:
        """Improve the run's placement and bound until they meet, or time or effort runs out.

        The first candidate is `start`, if given. The level of effort rises each time CP-SAT finds
        neither a better cover nor the proof.
        """
        sites = reduce_sites(self.coverage, run.instance.sites, run.clock)
        separator = Separator(self.coverage, sites, self.rng, warm=start is not None)
        fixed_cost = sites.cost(sites.fixed)
        run.raise_bound(fixed_cost)
        cover = self._cover(self.rows, self.in_outage, sites)
        candidate = sites.allowed & (False if start is None else start)
        best: Mask | None = None  # Like the candidate, it leaves out the fixed sites.
        level, next_proof = 0, ROUNDS_BETWEEN_PROOFS
        while level <= top_level:
            prove = next_proof == 0
            if best is not None or start is None:
                effort = Effort(run.clock, level, int(self.rng.integers(2**31)))
                candidate, bound = self.master.propose(cover, candidate, effort, prove=prove)
                run.raise_bound(fixed_cost + bound)
            if best is not None:
                # There is nothing to learn where the master saves nothing, and so no need to move.
                candidate = cover.crossed(best, candidate)
            if best is not None and np.array_equal(candidate, best):
                forts = Forts.join([])
                level += prove
            elif separated := separator.separate(candidate, cover, run.clock):
                forts, repaired = separated
                run.offer(repaired)
                if best is None or sites.cost(repaired) < fixed_cost + sites.cost(best):
                    best = repaired & sites.allowed
                cover = cover.joined(self._add(forts, sites))
            else:
                return
            run.record(sites.fixed | candidate, forts.members, forts.rows)
            if run.proved or run.clock.expired():
                return
            next_proof = ROUNDS_BETWEEN_PROOFS if prove else next_proof - 1
            if len(forts.rows) == 0:
                next_proof = 0

    def _add(self, forts: Forts, sites: Sites) -> Cover:
        self.rows = Ragged.join([self.rows, forts.rows])
        self.in_outage = np.concatenate([self.in_outage, forts.in_outage])
        return self._cover(forts.rows, forts.in_outage, sites)

    def _cover(self, rows: Ragged, in_outage: Mask, sites: Sites) -> Cover:
        demands = np.where(in_outage, 1, self.coverage.instance.demand)
        whole = Cover(rows.starts, rows.items, demands, sites.costs)
        return whole.restricted(sites.fixed, sites.allowed)
