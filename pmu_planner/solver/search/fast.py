"""The default method: prove the least cost, then choose among the plans of that cost."""

from dataclasses import replace
from functools import partial

from pmu_planner.arrays import Mask
from pmu_planner.clock import Clock
from pmu_planner.errors import InputError
from pmu_planner.plan import Plan
from pmu_planner.setcover import INFEASIBLE
from pmu_planner.solver.infeasibility.conflict import channel_conflict
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run
from pmu_planner.solver.search.stages import looser_requests, solve_stages
from pmu_planner.solver.search.ties import prefer_familiar, prefer_redundant
from pmu_planner.solver.search.warm_start import WarmStart


def solve_fast(run: Run, start: Plan | None) -> Plan:
    instance = run.instance
    earlier: WarmStart | None = start.memory if start else None
    before = instance.selection_of(start) if start and start.pmus else None
    if earlier:
        run.raise_bound(earlier.bound_for(instance))

    engine = RowGeneration(instance, run.seed, earlier)
    run.initial_rows = engine.rows.size
    _optimise(
        engine,
        run,
        before,
        goes_on=bool(earlier and earlier.bound_for(instance) and earlier.rows_hold_for(instance)),
    )
    if not (run.proved or run.too_late):
        # The reductions may rule out columns of the earlier plan, and time run out soon after.
        _keep(engine, run, before)
    if not run.found and not run.proved:
        _find_any_plan(engine, run)
    if not run.found:
        return run.refusal(channel_conflict(instance, engine.rows), start)
    answers = engine.solver.answers
    most_redundant = False
    if not instance.problem.prefer_redundancy:
        prefer_familiar(engine, run, before)
    elif run.proved:
        most_redundant = prefer_redundant(engine, run)
    learnt = (
        None if engine.separator.doubtful else WarmStart(instance, run.bound, engine.rows, answers)
    )
    return replace(run.plan(), memory=learnt, redundancy_proved=most_redundant)


def _optimise(engine: RowGeneration, run: Run, before: Mask | None, goes_on: bool) -> None:
    """A search that `goes_on` from earlier rows and an earlier bound has had its stages."""
    problem = run.instance.problem
    # With failures or a target rounds are slow, so a plan that still works is shown before any.
    if (problem.failure_kinds or problem.max_error) and _keep(engine, run, before):
        run.report()
        if run.over:
            return
    looser = [] if goes_on else looser_requests(run.instance)
    engine.optimise(run, before, stages=partial(solve_stages, run, looser) if looser else None)


def _keep(engine: RowGeneration, run: Run, before: Mask | None) -> bool:
    """Offer what is allowed of the earlier plan, if that works and is the cheapest so far."""
    if before is None:
        return False
    kept = run.choices.within(before)
    if run.choices.cost(kept) >= run.best_cost or not engine.separator.works(kept, run.clock):
        return False
    run.offer(kept)
    return True


def _find_any_plan(engine: RowGeneration, run: Run) -> None:
    """With few channels even a first plan can take a search, which the time limit must wait for."""
    first = Run(run.instance, Clock(None, run.clock.stop))
    first.good_enough = INFEASIBLE - 1
    engine.optimise(first)
    run.raise_bound(first.bound)
    if first.found:
        run.offer(first.best)
    elif not first.proved:
        raise InputError("The search was stopped before it found a wiring that works.")
