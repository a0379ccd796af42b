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
    """Find the cheapest placement of PMUs that observes the grid.

    A bus is given by its id or its unique name. Errors and the gap are shares: 0.02 is 2%.

    Args:
        grid: The grid, from `load_grid`.
        rule: The rule for what may be inferred from the measurements: "power-domination" (every
            injection is known), "zero-injection-forcing", "zero-injection",
            "zero-injection-joint" or "direct" (nothing is inferred).
        pin: The pinned buses, which must hold a PMU.
        forbid: The forbidden buses, which cannot hold one.
        installed: The installed PMUs, by bus. They are in every plan and cost nothing.
        costs: The costs by bus of a PMU, as {bus: cost}, where they differ from `pmu_cost`.
        exempt: The exempt buses, which need no observing.
        zero_injection: The zero-injection buses, in place of those that the grid's data implies.
        survive: The failures to survive, one at a time: any of "pmu-loss", "branch-outage" and
            "substation-loss".
        prefer_redundancy: The preference for redundancy. If true, take the cheapest plan that
            measures buses most often.
        method: "fast", or one of the paper's slower methods: "min-weight", "min-cardinality",
            "infection" or "infection-junctions".
        time_limit: After this many seconds, return the best plan so far with its lower bound.
            Without a limit, a hard request can run for hours.
        seed: The same arguments and seed give the same plan, unless the search is cut short.
        start: An earlier plan for the same grid. The search reuses its constraints, and the new
            plan stays close to it.
        progress: A function that is called with checked plans during the search.
        stop: A `threading.Event`. Setting it ends the search as the time limit does.
        pmu_cost: A PMU's cost at a bus that has no cost of its own.
        substation_cost: A substation's cost, paid once if it gets a new PMU and has no
            installed one.
        substations: The substations, as {bus: name}, where they differ from the grid's.
        substation_costs: The costs by substation, as {name: cost}, where they differ from
            `substation_cost`.
        channels: The number of channels of a new PMU, each of which reads the current of one
            circuit. `None` is no limit.
        pmus_per_bus: The number of PMUs per bus that a plan may use.
        meters: The meters that are there already: from `load_meters`, or a list of `Meter`.
        area: The study area: one area or several. Only these need observing and take new PMUs.
        min_kv: The lowest voltage to observe, in kV.
        require_kv: The voltage that requires a PMU, in kV: every bus at or above it gets one.
        require_plants: The plant size that requires a PMU, in MW: every substation with at
            least this generating capacity gets one.
        require_ties: The siting rule for ties. If true, a PMU reads the current of every branch
            between two areas.
        require_dc: The siting rule for DC terminals. If true, each gets a PMU.
        max_error: The accuracy target: the largest expected error allowed at a bus that needs
            observing. It needs a grid with a power flow.
        error: The measurement error of each PMU phasor.
        injection_error: The injection error: that of a meter, and of an injection that the rule
            takes as known.
        contingencies: The contingencies to survive, one at a time: from `load_contingencies`, or
            a mapping such as {"Tower": [("branch", 2, 3), ("bus", 4)]}.
        excused: The excused buses, which need observing only while nothing has failed.
        gap: The search may end once at most this share of the cost could still be saved.

    Returns:
        A `Plan` that has passed the independent checker. Its `status` is "optimal" if no cheaper
        plan exists, and "feasible" if that is not proved. If it is "infeasible", there is no plan,
        and `conflict` says why.

    Raises:
        InputError: An argument cannot be used. `causes` has a line for each fault.
    """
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
