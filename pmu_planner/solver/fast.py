"""The default method: prove the least cost, then choose among the plans of that cost."""

from dataclasses import replace

import numpy as np

from pmu_planner.arrays import Ints, Mask
from pmu_planner.plan import Plan
from pmu_planner.solver.instance import MAX_UNITS, Sites
from pmu_planner.solver.memory import Memory
from pmu_planner.solver.row_generation import RowGeneration
from pmu_planner.solver.run import Run


def solve_fast(run: Run, start: Plan | None) -> Plan:
    instance = run.instance
    grid = instance.problem.grid
    memory = start.memory if start else None
    before = grid.mask(filter(grid.__contains__, start.pmus)) if start and start.pmus else None
    if memory and memory.bound_holds_for(instance):
        run.raise_bound(memory.bound)

    engine = RowGeneration(instance, run.seed, memory)
    run.initial_rows = len(engine.rows)
    engine.optimise(run, before)
    if before is not None and not run.proved:
        _offer_if_it_works(engine, run, before)
    answers = engine.master.answers
    most_redundant = False
    if not instance.problem.prefer_redundancy:
        _prefer_familiar(engine, run, before)
    elif run.proved:
        most_redundant = _prefer_redundant(engine, run)
    learnt = Memory(instance, run.bound, engine.rows, engine.in_outage, answers)
    return replace(run.plan(), memory=learnt, redundancy_proved=most_redundant)


def _offer_if_it_works(engine: RowGeneration, run: Run, before: Mask) -> None:
    """The reductions may rule out sites of the earlier plan, and time may run out soon after."""
    sites = run.instance.sites
    kept = sites.fixed | (sites.allowed & before)
    engine.coverage.move_to(kept)
    if engine.coverage.missing == 0 and not run.instance.has_failures:
        run.offer(kept)


def _prefer_familiar(engine: RowGeneration, run: Run, before: Mask | None) -> None:
    """Drop the free PMUs that are not needed, and take back what fits of the earlier plan."""
    sites = run.instance.sites
    if before is None or run.clock.expired():
        before = run.best & (sites.costs > 0)
    open_sites = sites.allowed & ((run.best != before) | (run.best & (sites.costs == 0)))
    if (open_sites & (before | (sites.costs == 0))).any():
        choice = Sites(run.best & ~open_sites, open_sites, sites.costs)
        _break_ties(engine, run, choice, np.where(before, 1, 2), top_level=0)


def _prefer_redundant(engine: RowGeneration, run: Run) -> bool:
    """Measure buses as often as the cost allows. Every site that is free helps with that."""
    sites = run.instance.sites
    free = sites.allowed & (sites.costs == 0)
    run.best = run.best | free
    choice = Sites(sites.fixed | free, sites.allowed & ~free, sites.costs)
    return _break_ties(engine, run, choice, -run.instance.views.sizes, top_level=np.inf)


def _break_ties(
    engine: RowGeneration, run: Run, sites: Sites, penalties: Ints, top_level: float
) -> bool:
    """Minimise the penalties as well, at no more cost. Tells whether that is proved done."""
    costs, penalties = sites.costs * sites.allowed, penalties * sites.allowed
    scale = int(np.abs(penalties).sum()) + 1
    # Costs of very many digits are rounded up to leave room for the penalties. That is no proof.
    coarseness = int(costs.sum()) * scale // MAX_UNITS + 1
    weights = -(-costs // coarseness) * scale + penalties
    instance = replace(run.instance, sites=replace(sites, costs=weights))
    tie = Run(instance, run.clock)
    tie.offer(run.best)
    engine.optimise(tie, run.best, top_level)
    if (cost := sites.cost(tie.best)) <= run.best_cost:
        run.best, run.best_cost = tie.best, cost
    return tie.proved and coarseness == 1
