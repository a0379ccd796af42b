"""The four methods: which requests each can take, and the models that it runs."""

from contextlib import suppress

from pmu_planner.errors import InputError
from pmu_planner.model import Failure, Method, Problem
from pmu_planner.solver.paper.infection import solve_infection
from pmu_planner.solver.paper.neighbourhoods import NeighbourhoodModel
from pmu_planner.solver.paper.repair import Repair
from pmu_planner.solver.paper.scope import check_forts_apply, junction_sites
from pmu_planner.solver.paper.set_cover import generate_rows
from pmu_planner.solver.paper.time_limit import OutOfTimeError
from pmu_planner.solver.search.run import Run

INFECTION_METHODS = (Method.INFECTION, Method.INFECTION_JUNCTIONS)


def check_applies(method: Method, problem: Problem) -> None:
    """Raise `InputError`, with the reason, if one of the paper's methods cannot take a problem."""
    subject, remedy = f"The method {method}", " Use the method fast."
    check_forts_apply(subject, problem, remedy)
    if method in INFECTION_METHODS and Failure.PMU_LOSS in problem.survive:
        reason = "to surviving a PMU loss: Model 4 orders the buses for one placement only"
    elif problem.prefer_redundancy:
        reason = "to preferring redundancy: the paper's models minimise cost only"
    else:
        return
    raise InputError(f"{subject} does not apply {reason}.{remedy}")


def run_method(method: Method, run: Run) -> None:
    """Solve a feasible problem, leaving the plan and its bound in `run`."""
    instance, repair = run.instance, Repair(run)
    repair.offer(instance.choices.fixed)
    with suppress(OutOfTimeError):
        if method is Method.INFECTION:
            solve_infection(run, instance.choices.allowed)
        elif method is Method.INFECTION_JUNCTIONS:
            solve_infection(run, junction_sites(instance))
        else:
            model = NeighbourhoodModel(instance.problem, run.clock, run.seed)
            by_weight = method is Method.MIN_WEIGHT
            generate_rows(
                run, model.lightest_violated if by_weight else model.smallest_violated, repair
            )
    run.record(run.best)
