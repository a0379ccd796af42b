"""Choosing among the selections of one cost."""

import math
from dataclasses import replace

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.instance import MAX_UNITS, Instance
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run


def prefer_familiar(engine: RowGeneration, run: Run, before: Mask | None) -> None:
    """Drop the free PMUs that are not needed, and take back what fits of the earlier plan."""
    choices, is_pmu = run.choices, run.instance.is_pmu
    free = is_pmu & (choices.costs == 0)
    if before is None or run.clock.expired():
        before = run.best & ~free
    undecided = choices.allowed & ((run.best != before) | (run.best & free))
    if not (undecided & is_pmu & (before | free)).any():
        return
    if (links := choices.links) is not None:
        # With an undecided PMU go its wires, its substation and every assignment variable.
        undecided |= (links.parents != NONE) & undecided[links.parents]
        undecided = links.with_ancestors(undecided) & ~is_pmu | undecided
        undecided[run.instance.assignments.first :] = True
        if (run.best & free & choices.allowed).any():  # Sparing one may take rewiring the others.
            undecided |= choices.pooled
    narrow = choices.narrowed(choices.fixed | (run.best & ~undecided), choices.allowed & undecided)
    best, _ = break_ties(engine, narrow, run.best, np.where(before, 1, 2) * is_pmu, run.clock, 0)
    run.take(best)


def prefer_redundant(engine: RowGeneration, run: Run) -> bool:
    """Measure buses as often as the cost allows, and tell whether that is proved done."""
    choices, instance = run.choices, run.instance
    gains = _measurements(instance)
    # A PMU that costs nothing is always worth having, so its gain is that of what it needs.
    free = choices.allowed & instance.is_pmu & (choices.costs == 0)
    parents = np.full(len(free), NONE) if choices.links is None else choices.links.parents
    penalties = -gains
    for column in np.flatnonzero(free & (parents != NONE))[::-1]:
        penalties[parents[column]] += penalties[column]
    best, proved = break_ties(engine, choices, run.best, penalties * ~free, run.clock)
    best = best | free if choices.links is None else choices.links.without_orphans(best | free)
    run.take(best)
    return proved and (plan := run.plan()).gap == 0 and plan.redundancy == int(gains @ best)


def _measurements(instance: Instance) -> Ints:
    """The most buses that each PMU can measure, once its spare channels are wired."""
    columns, gains = instance.columns, instance.incidence.measures.sizes * instance.is_pmu
    if channels := instance.problem.channels:
        wired = np.flatnonzero(columns.wires.sizes)
        neighbours = instance.problem.grid.adjacency.sizes[columns.buses[wired]]
        gains[wired] += np.minimum(neighbours, channels)
    return gains


def break_ties(
    engine: RowGeneration,
    choices: Choices,
    start: Mask,
    penalties: Ints,
    clock: Clock,
    top_level: float = math.inf,
) -> tuple[Mask, bool]:
    """Minimise the penalties too, at no more than the cost of `start`, which must work.

    Also tells whether the result is proved the best.
    """
    costs, penalties = choices.costs * choices.allowed, penalties * choices.allowed
    scale = int(np.abs(penalties).sum()) + 1
    # Costs of very many digits are rounded up to leave room for the penalties. That is no proof.
    coarseness = int(costs.sum()) * scale // MAX_UNITS + 1
    weights = -(-costs // coarseness) * scale + penalties
    tie = Run(engine.instance, clock, choices=replace(choices, costs=weights))
    tie.offer(start)
    engine.optimise(tie, start, top_level)
    best = tie.best if choices.cost(tie.best) <= choices.cost(start) else start
    return best, tie.proved and coarseness == 1
