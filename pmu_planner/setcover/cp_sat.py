"""Running CP-SAT so that it is repeatable and can be stopped."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

# The layer under `cp_model`, which would import pandas and double the time of a small solve.
from ortools.sat.python import cp_model_helper as sat

from pmu_planner.arrays import Mask, Ragged
from pmu_planner.clock import Clock
from pmu_planner.setcover.programme import Programme

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

POLL_SECONDS = 0.05
ROWS_BETWEEN_POLLS = 10_000
INFEASIBLE = 2**62
"""The bound on a programme that has no solution."""

Result = TypeVar("Result")


class Outcome(NamedTuple):
    solutions: list[Mask]
    """The best first."""
    bound: int
    """From CP-SAT's own integers, never from the floating-point figures that it reports."""


def solve_programme(
    programme: Programme,
    hint: Mask | None,
    clock: Clock,
    seed: int,
    settings: Mapping[str, Any],
    most: int | None = None,
) -> Outcome:
    """Solve until done, or until the clock or a limit among CP-SAT's `settings` says stop.

    With `most`, more expensive solutions are not looked for.
    """
    least = int(np.minimum(programme.costs, 0).sum())
    if most is not None and most < least:
        return Outcome([], least)
    if (model := _model(programme, clock)) is None:
        return Outcome([], least)
    if hint is not None:
        model.solution_hint.vars.extend(range(len(hint)))
        model.solution_hint.values.extend(hint.astype(np.int64).tolist())
    beyond = INFEASIBLE if most is None else most + 1
    if most is not None:
        model.objective.domain.extend((least, most))
    parameters, solver = sat.SatParameters(), sat.SolveWrapper()
    configure(parameters, seed, settings)
    solver.set_parameters(parameters)
    response = until_expired(lambda: solver.solve(model), solver.stop_search, clock)
    if response.status == sat.INFEASIBLE:
        return Outcome([], beyond)
    if response.status == sat.UNKNOWN:
        # A search that ends before it has begun leaves its bound at zero.
        return Outcome([], min(max(response.inner_objective_lower_bound or least, least), beyond))
    if response.status == sat.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {response.solution_info}")
    others = (solution.values for solution in response.additional_solutions)
    found = [np.array(list(values), np.bool_) for values in (response.solution, *others)]
    optimal = response.status == sat.OPTIMAL
    cost = int(programme.costs @ found[0])
    return Outcome(found, cost if optimal else response.inner_objective_lower_bound)


def _model(programme: Programme, clock: Clock) -> sat.CpModelProto | None:
    """None if time runs out, as it can while the largest models are built."""
    model, (columns, coefficients, demands) = sat.CpModelProto(), programme.rows
    places = Ragged(columns.starts, np.arange(len(coefficients)))
    for _ in programme.costs:
        model.variables.add().domain.extend((0, 1))
    # A row is a clause if it fails only when every term is at its least.
    lacking = demands - places.sums(np.minimum(coefficients, 0))
    is_clause = ((lacking == 1) & (places.sums(coefficients == 0) == 0)).tolist()
    literals = np.where(coefficients > 0, columns.items, -1 - columns.items).tolist()
    starts, items, weights = columns.starts.tolist(), columns.items.tolist(), coefficients.tolist()
    for row, demand in enumerate(demands.tolist()):
        if row % ROWS_BETWEEN_POLLS == 0 and row and clock.expired():
            return None
        terms, constraint = slice(starts[row], starts[row + 1]), model.constraints.add()
        if is_clause[row]:
            constraint.bool_or.literals.extend(literals[terms])
        else:
            constraint.linear.vars.extend(items[terms])
            constraint.linear.coeffs.extend(weights[terms])
            constraint.linear.domain.extend((demand, 2**62))
    priced = np.flatnonzero(programme.costs)
    model.objective.vars.extend(priced.tolist())
    model.objective.coeffs.extend(programme.costs[priced].tolist())
    return model


def run_cp_sat(
    model: cp_model.CpModel,
    clock: Clock,
    seed: int = 0,
    callback: cp_model.CpSolverSolutionCallback | None = None,
    on_bound: Callable[[float], None] | None = None,
    **parameters: Any,
) -> tuple[cp_model.CpSolverStatus, cp_model.CpSolver]:
    """Solve until done or until the clock expires. `parameters` are CP-SAT's own."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.best_bound_callback = on_bound
    configure(solver.parameters, seed, parameters)
    status = until_expired(lambda: solver.solve(model, callback), solver.stop_search, clock)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
    return status, solver


def configure(parameters: Any, seed: int, settings: Mapping[str, Any]) -> None:
    """One worker, since workers that race return different optima from run to run."""
    defaults = {
        "num_workers": 1,
        "linearization_level": 2,
        "random_seed": seed % 2**31,
        "absolute_gap_limit": 0,  # The default ends a search by comparing floating-point numbers.
        "catch_sigint_signal": False,
    }
    for name, value in {**defaults, **settings}.items():
        if isinstance(value, list):
            getattr(parameters, name).extend(value)
        else:
            setattr(parameters, name, value)


def until_expired(search: Callable[[], Result], stop: Callable[[], None], clock: Clock) -> Result:
    """Run `search` on another thread, and `stop` it when the clock expires or on Ctrl-C."""
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(search)
        try:
            while not job.done() and not clock.expired():
                wait([job], POLL_SECONDS)
        finally:
            while not job.done():
                stop()
                wait([job], POLL_SECONDS)
    return job.result()
