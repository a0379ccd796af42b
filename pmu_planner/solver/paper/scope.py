"""Where the paper's results hold: its models, its constraint 8 and its initial rows."""

from pmu_planner.arrays import Mask, Ragged
from pmu_planner.errors import InputError, listing
from pmu_planner.model import OPTIONS, Failure, Problem, Rule
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.structure import junction_partition, special_fort_neighbourhoods


def check_forts_apply(subject: str, problem: Problem, remedy: str = "") -> None:
    """Raise `InputError` unless the problem's rows are the paper's fort neighbourhoods."""
    if problem.rule is not Rule.POWER_DOMINATION:
        reason = f"to the rule {problem.rule}: the paper's models describe power domination only"
    elif others := sorted(problem.survive - {Failure.PMU_LOSS}):
        reason = (
            f"to surviving a {others[0].noun}: the paper's models describe the intact grid only"
        )
    elif beyond := [one.called for one in OPTIONS if not one.paper and one.is_set(problem)]:
        reason = f"to {listing(beyond)}: the paper's models choose buses and nothing else"
    else:
        return
    raise InputError(f"{subject} does not apply {reason}.{remedy}")


def junction_sites(instance: Instance) -> Mask:
    """The free sites that constraint 8 leaves, applied only where it loses no optimum.

    A PMU at a junction observes all that one on an adjoining path does. So a path's bus is left
    out if a junction at its end has a PMU anyway, or may have one at no greater cost. Where a PMU
    may be lost, a second one on the path can be worth having, and none is left out.
    """
    grid, sites = instance.problem.grid, instance.choices
    allowed = sites.allowed.copy()
    if instance.failures.demand > 1:
        return allowed
    for path in junction_partition(grid).paths:
        prices = [
            0 if sites.fixed[end] else sites.costs[end]
            for end in grid.indices(path.ends)
            if sites.fixed[end] or sites.allowed[end]
        ]
        if prices:
            buses = grid.indices(path.buses)
            allowed[buses] &= sites.costs[buses] < min(prices)
    return allowed


def initial_rows(problem: Problem) -> Ragged:
    """The neighbourhoods of types I, II and III, but for those whose fort needs no observing."""
    optional = problem.optional
    return Ragged.of(
        problem.grid.indices(special.buses)
        for special in special_fort_neighbourhoods(problem.grid)
        if not optional.issuperset(special.fort)
    )
