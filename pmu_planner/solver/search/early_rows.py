"""Rows that are looked for before any candidate misses them, where proofs are expensive.

With uneven costs or links one exact solve of the master can take seconds, and its answer would miss
some fort again and again. So each bus gets a small fort at once.
"""

import numpy as np

from pmu_planner.arrays import mask_of
from pmu_planner.clock import Clock
from pmu_planner.model import Rule
from pmu_planner.setcover import Cover
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.requirements.fort_search import FortSearch

SEEDS_PER_CALL = 500


def early_rows(
    search: FortSearch, choices: Choices, cover: Cover, rng: np.random.Generator, clock: Clock
) -> Rows:
    """Those that `cover` lacks."""
    instance = search.instance
    # Under power domination a bus's own fort is large, and says little.
    if instance.assignments.in_use or instance.problem.rule is Rule.POWER_DOMINATION:
        return Rows.join([])
    if choices.links is None and not choices.are_uneven():
        return Rows.join([])
    search.observed.move_to(choices.fixed)
    missed, parts = search.observed.missed, []
    seeds, work = rng.permutation(np.flatnonzero(missed)), instance.tuning.early_work * len(missed)
    for first in range(0, len(seeds), SEEDS_PER_CALL):
        some = seeds[first : first + SEEDS_PER_CALL]
        forts = search.finder.holding(some, choices.allowed, expired=clock.expired)
        parts.append(search.rows(forts))
        if (work := work - len(forts.members.items)) < 0 or clock.expired():
            break
    rows, tags = Rows.join(parts), rng.integers(2**40, size=len(choices.costs)) * choices.allowed
    sums, firsts = np.unique(rows.columns.sums(tags), return_index=True)
    return rows.select(mask_of(firsts[~np.isin(sums, cover.rows.sums(tags))], rows.size))
