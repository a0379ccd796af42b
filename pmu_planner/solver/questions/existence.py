"""Whether a problem has any plan, however expensive."""

from pmu_planner.clock import Clock
from pmu_planner.electrical import prepare_target
from pmu_planner.model import Problem
from pmu_planner.plan import Plan
from pmu_planner.setcover import INFEASIBLE
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.infeasibility.conflict import channel_conflict, find_conflict
from pmu_planner.solver.readiness import prepare_kernels
from pmu_planner.solver.search.row_generation import RowGeneration
from pmu_planner.solver.search.run import Run


def any_plan(problem: Problem, clock: Clock) -> Plan | None:
    prepare_kernels(problem)
    prepare_target(problem)
    instance = Instance.of(problem)
    run, choices = Run(instance, clock), instance.choices
    if conflict := find_conflict(instance):
        return run.refusal(conflict, None)
    if not choices.has_pools:
        run.offer(choices.fixed | choices.allowed)
        return run.plan()
    engine, run.good_enough = RowGeneration(instance, 0, None), INFEASIBLE - 1
    engine.optimise(run)
    if run.found:
        return run.plan()
    return run.refusal(channel_conflict(instance, engine.rows), None) if run.proved else None
