"""Running CP-SAT so that it is repeatable and can be stopped."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Any, TypeVar

from pmu_planner.solver.run import Clock

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

POLL_SECONDS = 0.05

Result = TypeVar("Result")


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
