"""Running CP-SAT so that it is repeatable and can be stopped."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

from pmu_planner.solver.run import Clock

POLL_SECONDS = 0.05


def run_cp_sat(
    model: cp_model.CpModel,
    clock: Clock,
    seed: int = 0,
    callback: cp_model.CpSolverSolutionCallback | None = None,
    **parameters: Any,
) -> tuple[cp_model.CpSolverStatus, cp_model.CpSolver]:
    """Solve until done or until the clock expires. `parameters` are CP-SAT's own.

    One worker with the full linear relaxation: CP-SAT's default portfolio is poor at covers on
    few cores, and workers that race return different optima from run to run.
    """
    solver = cp_model.CpSolver()
    defaults = {
        "num_workers": 1,
        "linearization_level": 2,
        "random_seed": seed % 2**31,
        "catch_sigint_signal": False,
    }
    for name, value in (defaults | parameters).items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(solver.solve, model, callback)
        try:
            while not job.done() and not clock.expired():
                wait([job], POLL_SECONDS)
        finally:
            while not job.done():
                solver.stop_search()
                wait([job], POLL_SECONDS)
    if job.result() == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {solver.solution_info()}")
    return job.result(), solver
