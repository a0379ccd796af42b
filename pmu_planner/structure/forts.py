"""Zero forcing, forts and their neighbourhoods (Smith and Hicks, section 3)."""

from collections.abc import Iterable

from pmu_planner.model import BusName, Grid, Problem, Rule
from pmu_planner.observability import Inference
from pmu_planner.structure.junctions import junction_partition


def zero_forcing_closure(grid: Grid, buses: Iterable[BusName]) -> tuple[str, ...]:
    """These buses and all they force: a known bus with one unknown neighbour forces it."""
    everything = set(range(len(grid.buses)))
    unknown = everything.difference(grid.indices(buses))
    inference = Inference(grid, Rule.POWER_DOMINATION, frozenset())
    return grid.ids_of(everything - largest_fort(inference, unknown))


def is_fort(
    grid: Grid,
    buses: Iterable[BusName],
    rule: Rule | str = Rule.POWER_DOMINATION,
    *,
    zero_injection: Iterable[BusName] | None = None,
) -> bool:
    """Whether the rule cannot enter this non-empty set, even with every other bus observed.

    Under power domination: no bus outside has exactly one neighbour inside (Definition 1).
    Under the joint rule: the set has more buses than equations that touch it, or a whole island.
    """
    problem = Problem(grid, rule, zero_injection=zero_injection)
    inference = Inference(grid, problem.rule, problem.zero_injection)
    members = set(grid.indices(buses))
    if inference.joint:
        touching = sum(
            bus in inference.equations and bool(grid.neighbours[bus])
            for bus in closed_neighbourhood(grid, members)
        )
        return touching < len(members) or any(map(members.issuperset, grid.islands))
    return bool(members) and largest_fort(inference, members) == members


def is_fort_neighbourhood(grid: Grid, buses: Iterable[BusName]) -> bool:
    """Whether these buses are the closed neighbourhood of a fort, under power domination.

    This is the paper's characterisation (Theorem 2), which needs no search for the fort. The set
    holds each junction path that it meets, with the junctions at its ends; and each junction on
    its rim has two neighbours in the set that are not on the rim.
    """
    members = set(grid.indices(buses))
    named = set(grid.ids_of(members))
    for path in junction_partition(grid).paths:
        if not named.isdisjoint(path.buses) and not named.issuperset(path.buses + path.ends):
            return False
    inside = interior(grid, members)
    return bool(members) and all(
        len(inside.intersection(grid.neighbours[bus])) >= 2 for bus in members - inside
    )


def closed_neighbourhood(grid: Grid, buses: set[int]) -> set[int]:
    return buses.union(*(grid.neighbours[bus] for bus in buses))


def interior(grid: Grid, buses: set[int]) -> set[int]:
    """The buses of a set that no PMU outside it measures."""
    return {bus for bus in buses if buses.issuperset(grid.neighbours[bus])}


def largest_fort(inference: Inference, unknown: set[int]) -> set[int]:
    """What stays unobserved of these buses when all the others are observed."""
    left = set(unknown)
    for _ in inference.steps(left, inference.grid.neighbours):
        pass
    return left
