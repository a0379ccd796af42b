import random
from math import comb, factorial

import networkx as nx
import pytest

from pmu_planner.errors import InputError
from pmu_planner.model import Rule
from pmu_planner.structure import is_fort, is_fort_neighbourhood, zero_forcing_closure
from tests.oracle import graph_of, grid_of, observed, random_problem, subsets
from tests.structure.graphs import all_forts, g_k, house_and_fan, random_grid, spider

GRIDS = [*(random_grid(seed, 7) for seed in range(40)), house_and_fan(), g_k(3)]


@pytest.mark.sampled
@pytest.mark.parametrize("grid", GRIDS)
def test_every_set_is_judged_as_enumeration_judges_it(grid):
    forts = all_forts(grid)
    neighbourhoods = set(forts.values())
    for buses in map(frozenset, subsets(grid.ids)):
        assert is_fort(grid, buses) == (buses in forts)
        assert is_fort_neighbourhood(grid, buses) == (buses in neighbourhoods)


@pytest.mark.parametrize("grid", GRIDS)
def test_the_closure_is_everything_but_the_forts_that_it_starts_outside_of(grid):
    forts = all_forts(grid)
    for start in random.Random(0).choices(list(subsets(grid.ids)), k=10):
        missed = (fort for fort in forts if fort.isdisjoint(start))
        assert set(zero_forcing_closure(grid, start)) == set(grid.ids).difference(*missed)


@pytest.mark.parametrize("rule", Rule)
def test_a_placement_works_exactly_when_it_meets_every_fort_neighbourhood(rule):
    for seed in range(15):
        grid = random_problem(seed, rule, most_buses=6, sites=False).grid
        graph = graph_of(grid)
        forts = [buses for buses in subsets(grid.ids) if is_fort(grid, buses, rule)]
        rows = [fort.union(*(graph[bus] for bus in fort)) for fort in forts]
        for pmus in subsets(grid.ids):
            works = observed(graph, pmus, rule, grid.zero_injection) == set(grid.ids)
            assert works == all(row & pmus for row in rows)


def test_two_leaves_are_no_fort_when_one_has_zero_injection():
    star = grid_of(nx.star_graph(3))
    assert is_fort(star, [1, 2], "zero-injection")
    assert not is_fort(star, [1, 2], "zero-injection", zero_injection=[1])


def test_the_smallest_fort_need_not_have_the_smallest_neighbourhood():
    forts = all_forts(house_and_fan())
    pair, triple = frozenset({"v6", "v7"}), frozenset({"v1", "v2", "v4"})
    assert len(pair) == min(map(len, forts))
    assert len(forts[pair]) > len(forts[triple]) == min(map(len, forts.values()))


def test_many_forts_share_one_neighbourhood():
    grid = spider()
    even, odd = ({f"v{at}" for at in range(first, 13, 2)} for first in (2, 1))
    # The caption leaves out the leaves v1 and v7, each of which would force its one neighbour.
    assert not is_fort(grid, even)
    assert all(is_fort(grid, even | {"v1", "v7"} | some) for some in subsets(odd))
    assert is_fort_neighbourhood(grid, even | odd | {"v13"})
    assert not is_fort_neighbourhood(grid, even | odd)


@pytest.mark.parametrize("k", [3, 4])
def test_g_k_has_factorially_many_minimal_neighbourhoods(k):
    grid = g_k(k)
    neighbourhoods = set(all_forts(grid).values())
    minimal = [one for one in neighbourhoods if not any(other < one for other in neighbourhoods)]
    paths = sum(comb(k, size) * factorial(size) // 2 for size in range(3, k + 1))
    assert len(minimal) >= paths
    for buses in minimal:
        assert is_fort_neighbourhood(grid, buses)
        assert not any(is_fort_neighbourhood(grid, buses - {bus}) for bus in buses)


@pytest.mark.parametrize("function", [is_fort, is_fort_neighbourhood, zero_forcing_closure])
def test_an_unknown_bus_is_refused(function):
    with pytest.raises(InputError, match="no bus 'v99'"):
        function(spider(), ["v1", "v99"])
