"""`solve`: from a request to a checked plan."""

import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from pmu_planner.clock import Clock
from pmu_planner.electrical import prepare_target
from pmu_planner.errors import InputError, whole_number
from pmu_planner.model import OPTIONS, BusName, Failure, Grid, Method, Problem, Rule, Settings
from pmu_planner.plan import Plan
from pmu_planner.solver.readiness import prepare_kernels
from pmu_planner.tuning import TUNED, Tuning


def solve(
    grid: Grid,
    rule: Rule | str = Rule.POWER_DOMINATION,
    *,
    pin: Iterable[BusName] = (),
    forbid: Iterable[BusName] = (),
    installed: Iterable[BusName] = (),
    costs: Mapping[str, float] | Mapping[int, float] | None = None,
    exempt: Iterable[BusName] = (),
    zero_injection: Iterable[BusName] | None = None,
    survive: Iterable[Failure | str] | str | None = None,
    prefer_redundancy: bool = False,
    method: Method | str = Method.FAST,
    time_limit: float | None = None,
    seed: int = 0,
    start: Plan | None = None,
    progress: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
    pmu_cost: float = 1,
    substation_cost: float = 0,
    substations: Mapping[str, str] | Mapping[int, str] | None = None,
    substation_costs: Mapping[str, float] | None = None,
    channels: int | None = None,
    pmus_per_bus: int = 1,
    meters: Iterable[Any] = (),
    area: Iterable[str | int] | str | int | None = None,
    min_kv: float | None = None,
    require_kv: float | None = None,
    require_plants: float | None = None,
    require_ties: bool = False,
    require_dc: bool = False,
    max_error: float | None = None,
    error: float = 0.01,
    injection_error: float = 0.03,
    contingencies: Iterable[Any] | Mapping[str, Any] = (),
    excused: Iterable[BusName] = (),
    gap: float = 0,
) -> Plan:
    """The cheapest placement that observes the grid. See `Problem` and `solve_problem`."""
    given = locals()
    problem = Problem(grid, **{option.name: given[option.keyword] for option in OPTIONS})
    return solve_problem(
        problem,
        method=method,
        time_limit=time_limit,
        seed=seed,
        start=start,
        progress=progress,
        stop=stop,
        gap=gap,
    )


def solve_problem(
    problem: Problem,
    *,
    method: Method | str = Method.FAST,
    time_limit: float | None = None,
    seed: int = 0,
    start: Plan | None = None,
    progress: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
    gap: float = 0,
) -> Plan:
    """Solve a problem. The same arguments give the same plan, unless the solve is cut short.

    After `time_limit` seconds, or once `stop` is set, the best plan so far is returned with its
    bound. `progress` is called with such plans as the solve goes. `start` is an earlier plan for
    the same grid: its rows are used again, and the new plan stays close to it. With a `gap`,
    such as 0.02, the search may end once at most that share of the cost could still be saved.
    """
    return solve_tuned(
        problem,
        TUNED,
        method=method,
        time_limit=time_limit,
        seed=seed,
        start=start,
        progress=progress,
        stop=stop,
        gap=gap,
    )


def solve_tuned(
    problem: Problem,
    tuning: Tuning,
    *,
    method: Method | str = Method.FAST,
    time_limit: float | None = None,
    seed: int = 0,
    start: Plan | None = None,
    progress: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
    gap: float = 0,
) -> Plan:
    """`solve_problem` with other tuned numbers, which are no part of the public interface."""
    # Numba takes a while to import, and reading or checking a grid has no use for it.
    from pmu_planner.solver.encoding.instance import Instance
    from pmu_planner.solver.infeasibility.conflict import find_conflict
    from pmu_planner.solver.search.fast import solve_fast
    from pmu_planner.solver.search.run import Run

    method, seed = Method.parse(method), whole_number(seed, "The seed", least=0)
    _check_arguments(problem, start, progress)
    gap = Settings(gap=gap).gap
    Clock(time_limit, stop)  # A bad limit is refused before the wait for the compiler.
    prepare_kernels(problem)
    if method is not Method.FAST:
        from pmu_planner.solver import paper

        paper.check_applies(method, problem)

    prepare_target(problem)
    clock = Clock(time_limit, stop)
    instance = Instance.of(problem, tuning)
    report = (lambda plan: progress(plan.with_record_of(start))) if progress else None
    run = Run(instance, clock, seed=seed, gap=gap, method=method, progress=report)
    if conflict := find_conflict(instance):
        return run.refusal(conflict, start)
    choices = instance.choices
    if not choices.has_pools and run.fall_back_on(choices.fixed | choices.allowed):
        return run.plan().with_record_of(start)
    if method is Method.FAST:
        return solve_fast(run, start).with_record_of(start)
    paper.run_method(method, run)
    return run.plan().with_record_of(start)


def _check_arguments(problem: object, start: object, progress: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"A {type(problem).__name__} is no Problem: make one with Problem(grid).")
    if start is not None and not isinstance(start, Plan):
        raise InputError(f"The start is a {type(start).__name__}: give an earlier Plan.")
    if progress is not None and not callable(progress):
        raise InputError(f"`progress` is {progress!r}: give a function that takes a plan.")
