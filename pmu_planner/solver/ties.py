"""Choosing among the selections of one cost."""

import math
from dataclasses import replace

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.clock import Clock
from pmu_planner.solver.instance import MAX_UNITS, Choices
from pmu_planner.solver.row_generation import RowGeneration
from pmu_planner.solver.run import Run


def prefer_familiar(engine: RowGeneration, run: Run, before: Mask | None) -> None:
    """Drop the free PMUs that are not needed, and take back what fits of the earlier plan."""
    choices = run.choices
    free = choices.costs == 0
    if before is None or run.clock.expired():
        before = run.best & ~free
    undecided = choices.allowed & ((run.best != before) | (run.best & free))
    if (undecided & (before | free)).any():
        narrow = replace(choices, fixed=run.best & ~undecided, allowed=undecided)
        best, _ = break_ties(engine, narrow, run.best, np.where(before, 1, 2), run.clock, 0)
        run.take(best)


def prefer_redundant(engine: RowGeneration, run: Run) -> bool:
    """Measure buses as often as the cost allows, and tell whether that is proved done."""
    choices = run.choices
    free = choices.allowed & (choices.costs == 0)
    rest = replace(choices, fixed=choices.fixed | free, allowed=choices.allowed & ~free)
    penalties = -run.instance.incidence.measures.sizes
    best, proved = break_ties(engine, rest, run.best | free, penalties, run.clock)
    run.take(best)
    return proved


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
