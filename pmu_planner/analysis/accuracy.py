"""What accuracy costs: the cheapest plan for each of several targets."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from threading import Event
from typing import NamedTuple

from pmu_planner.analysis.common import figures, proof_of
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.electrical import checked_plan, needed_errors, prepare_target
from pmu_planner.errors import InputError
from pmu_planner.model import Problem
from pmu_planner.observability import problem_of
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve_problem, warm_up
from pmu_planner.table import Cell, Table
from pmu_planner.wording import counted, money, percent

USUAL_TARGETS = (5, 2, 1.5, 1, 0.7, 0.5, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05, 0.02, 0.01)
"""In units of the error of a PMU's phasors."""
USUAL_POINTS = 5
USUAL_SECONDS = 10.0
"""Without a time limit, the most for a target that nobody asked for: a tight one is hard."""


class CurvePoint(NamedTuple):
    target: float | None
    """`None` for the cheapest plan without one."""
    plan: Plan
    """Its problem has this target. It is infeasible where no plan meets that."""
    worst_error: float | None
    """`None` without a plan, and where the plan leaves a needed bus undetermined."""


@dataclass(frozen=True, repr=False)
class AccuracyCurve(Result):
    points: tuple[CurvePoint, ...]
    """The plan without a target, then ever tighter ones."""
    finished: bool = True

    @property
    def summary(self) -> str:
        first = self.points[0].plan
        if first.status is Status.INFEASIBLE:
            return f"No plan exists, even without a target. {first.conflict}"
        steps = "; ".join(map(_outcome, self.points))
        rest = "" if self.finished else " The other targets were not solved."
        return f"PMUs by accuracy target: {steps}.{rest}"

    def table(self) -> Table:
        columns = ("target_percent", "worst_error_percent", "pmus", "cost", "lower_bound", "status")
        rows: list[tuple[Cell, ...]] = []
        for target, plan, worst in self.points:
            shares = (share and 100 * share for share in (target, worst))
            rows.append((*shares, *figures(plan)))
        return Table("Cost against accuracy", columns, rows, self.summary)


def accuracy_curve(
    problem: Problem | Plan,
    targets: Iterable[float] | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[AccuracyCurve], None] | None = None,
    stop: Event | None = None,
) -> AccuracyCurve:
    """Solve a problem, or a plan's, without a target and with each of these, in one time limit.

    By default they are the problem's own, and round figures that the plan before does not meet.
    The curve ends at a target that no plan meets. Raises `NoPowerFlowError` as the estimate does.
    """
    problem = problem_of(problem)
    if targets is not None and (isinstance(targets, str) or not isinstance(targets, Iterable)):
        raise InputError(f"The targets are {targets!r}: give a list, such as [0.02, 0.01].")
    given = [problem.max_error] if targets is None else targets
    asked = {replace(problem, max_error=target).max_error for target in given}
    waiting = sorted(filter(None, asked))
    spare = USUAL_POINTS if targets is None else 0
    warm_up()
    prepare_target(replace(problem, max_error=1))
    clock = Clock(time_limit, stop)
    points: list[CurvePoint] = []
    target = None
    while True:
        unasked = time_limit is None and target not in (None, *asked)
        share = 1 / (1 + len(waiting) + spare)
        plan = solve_problem(
            replace(problem, max_error=target),
            time_limit=USUAL_SECONDS if unasked else clock.left(share),
            seed=seed,
            start=points[-1].plan if points else None,
            stop=stop,
        )
        points = [*(_cheaper_of(point, plan) for point in points), _point(plan)]
        usual = _next_usual(points[-1]) if spare else None
        if plan.status is Status.INFEASIBLE or not (waiting or usual):
            return AccuracyCurve(tuple(points))
        curve = AccuracyCurve(tuple(points), finished=False)
        if progress:
            progress(curve)
        if clock.expired():
            return curve
        if waiting and waiting[-1] >= (usual or 0):
            target = waiting.pop()
        else:
            target, spare = usual, spare - 1


def _point(plan: Plan) -> CurvePoint:
    worst = plan.worst_expected_error
    if worst is None and plan.status is not Status.INFEASIBLE:
        worst = float(needed_errors(plan.problem, plan.devices).max())
    return CurvePoint(plan.problem.max_error, plan, None if worst == math.inf else worst)


def _next_usual(last: CurvePoint) -> float | None:
    problem, reached = last.plan.problem, math.inf if last.worst_error is None else last.worst_error
    usual = (round(step * (problem.error or 0.01), 12) for step in USUAL_TARGETS)
    return next((one for one in usual if 0 < one < min(reached, last.target or 1) * 0.999), None)


def _cheaper_of(point: CurvePoint, tighter: Plan) -> CurvePoint:
    """A solve that was cut short may be beaten by the plan for a tighter target."""
    if tighter.status is Status.INFEASIBLE or tighter.exact_cost >= point.plan.exact_cost:
        return point
    return _point(checked_plan(point.plan.problem, tighter.devices, point.plan.exact_bound))


def _outcome(point: CurvePoint) -> str:
    plan, target = point.plan, percent(point.target) if point.target else "none"
    if plan.status is Status.INFEASIBLE:
        return f"{target}, no plan"
    cost = f" at a cost of {money(plan.cost)}" if plan.cost != plan.count else ""
    return f"{target}, {counted(plan.count, 'PMU')}{cost} ({proof_of(plan)})"
