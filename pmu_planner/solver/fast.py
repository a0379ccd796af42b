"""The default method."""

import numpy as np

from pmu_planner.arrays import Ragged
from pmu_planner.plan import Plan
from pmu_planner.solver.cover import Cover, decompose
from pmu_planner.solver.coverage import Coverage
from pmu_planner.solver.kernels import reductions
from pmu_planner.solver.kernels.bounding import improve_bound
from pmu_planner.solver.kernels.covering import improve_cover
from pmu_planner.solver.run import Run


def solve_fast(run: Run, start: Plan | None) -> Plan:
    instance, clock = run.instance, run.clock
    costs, rng = instance.sites.costs, np.random.default_rng(run.seed)
    coverage = Coverage(instance)
    found = [coverage.special_forts()]
    run.initial_rows = len(found[0].rows)
    fixed = instance.sites.fixed | (instance.sites.allowed & (costs == 0))
    allowed = instance.sites.allowed & ~fixed
    order = np.lexsort((-instance.views.sizes, costs))
    while not instance.has_failures:
        coverage.move_to(fixed)
        reductions.drop_dominated(coverage.state, order, costs, allowed)
        coverage.move_to(fixed | allowed)
        needed = coverage.needed(np.flatnonzero(allowed), put_back=True)
        fixed, allowed = fixed | needed, allowed & ~needed
        if not needed.any():
            break
    candidate = fixed
    if start and start.problem.grid is instance.problem.grid:
        candidate = instance.problem.grid.mask(start.pmus)
    known = {}
    exact = False
    while True:
        rows = Ragged.join([forts.rows for forts in found])
        demands = np.where(np.concatenate([f.in_outage for f in found]), 1, instance.demand)
        cover = Cover(rows.starts, rows.items, demands, costs).restricted(fixed, allowed)
        favourite = 2 * candidate.astype(np.int64)
        forced, parts = decompose(cover, favourite)
        candidate = fixed | forced
        bound = instance.sites.cost(candidate)
        for part in parts:
            key = b"".join(a.tobytes() for a in part.cover)
            chosen = favourite[part.columns] > 0
            if key not in known:
                duals, shares = np.zeros(len(part.rows)), np.zeros(len(chosen))
                top = improve_cover(*part.cover, chosen, 0, 0, 1)
                low = improve_bound(*part.cover, duals, shares, shares.copy(), top, 200)
                low = int(np.ceil(low * (1 - 1e-9) - 1e-9))
                top = improve_cover(*part.cover, chosen, low, 10 * len(chosen), 1)
                known[key] = low, top, chosen
            low, top, chosen = known[key]
            if exact and low < top and not clock.expired():
                known[key] = _exact(part.cover, low, top, chosen, clock)
                low, top, chosen = known[key]
            bound += low
            candidate[part.columns] = chosen
        run.raise_bound(bound)
        coverage.move_to(candidate)
        prices = np.maximum(costs, 1) * (1 + 0.1 * rng.random(instance.size))
        forts = coverage.mend(allowed, prices, rng, lambda: len(found) > 1 and clock.expired())
        if forts is None:
            break
        if not instance.has_failures:
            coverage.needed(np.flatnonzero(coverage.placement & ~fixed), put_back=False)
        run.offer(coverage.placement)
        run.record(candidate, forts.members, forts.rows)
        found.append(forts)
        exact = len(forts.rows) == 0
        if run.proved or clock.expired():
            break
    return run.plan()


def _exact(cover, low, top, chosen, clock):
    from ortools.sat.python import cp_model

    from pmu_planner.solver.cp_sat import run_cp_sat

    model = cp_model.CpModel()
    x = [model.new_bool_var("") for _ in cover.costs]
    for row, demand in zip(Ragged(cover.starts, cover.items), cover.demands, strict=True):
        model.add(sum(x[c] for c in row) >= int(demand))
    model.minimize(sum(int(c) * v for c, v in zip(cover.costs, x, strict=True)))
    for v, h in zip(x, chosen, strict=True):
        model.add_hint(v, bool(h))
    status, solver = run_cp_sat(model, clock)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        low = max(low, round(solver.best_objective_bound))
        if solver.objective_value < top:
            return (
                low,
                round(solver.objective_value),
                np.array([solver.boolean_value(v) for v in x]),
            )
    return low, top, chosen
