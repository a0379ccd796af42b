from itertools import pairwise

import networkx as nx
import pytest

from pmu_planner.model import Rule
from pmu_planner.structure import junction_partition, special_fort_neighbourhoods
from pmu_planner.structure.demands import Demands
from tests.oracle import Oracle, graph_of, grid_of, random_problem
from tests.reference import reference_grid, reference_rows
from tests.structure.graphs import all_forts, g_k, random_grid, spider


@pytest.mark.parametrize("seed", range(60))
def test_paths_are_the_parts_left_between_the_junctions(seed):
    grid = random_grid(seed, 14)
    graph = nx.Graph(graph_of(grid))
    junctions, paths = junction_partition(grid)
    assert set(junctions) == {bus for bus, degree in graph.degree if degree >= 3}
    parts = nx.connected_components(graph.subgraph(set(graph) - set(junctions)))
    assert sorted(sorted(path.buses) for path in paths) == sorted(map(sorted, parts))
    for buses, ends in paths:
        assert all(graph.has_edge(*step) for step in pairwise(buses))
        assert sorted(ends) == sorted(far for _, far in nx.edge_boundary(graph, buses))


def test_special_neighbourhoods_are_those_of_forts():
    types = set()
    for seed in range(120):
        grid = random_grid(seed)
        forts = all_forts(grid)
        for special in special_fort_neighbourhoods(grid):
            types.add(special.type)
            assert forts[frozenset(special.fort)] == set(special.buses)
    assert types == {"I", "II", "III"}


def test_a_junction_with_its_own_row_needs_no_shared_one():
    theta = [("a", "x"), ("x", "b"), ("a", "y"), ("y", "b"), ("a", "b")]
    assert [one.type for one in special_fort_neighbourhoods(grid_of(theta))] == ["III"]
    with_spurs = grid_of([*theta, ("a", "p"), ("a", "q"), ("a", "r")])
    assert [one.buses for one in special_fort_neighbourhoods(with_spurs)] == [("a", "p", "q")]


def test_the_papers_own_graphs():
    assert [one.junctions for one in special_fort_neighbourhoods(spider())] == [("v13",)]
    junctions, paths = junction_partition(g_k(5))
    assert (len(junctions), len(paths)) == (5, 5 + 10)
    assert special_fort_neighbourhoods(g_k(5)) == ()


@pytest.mark.sampled
@pytest.mark.parametrize("row", reference_rows("smith_hicks"))
def test_the_counts_of_the_paper(row):
    grid = reference_grid(row)
    assert len(junction_partition(grid).junctions) == row["sizes"]["junctions"]
    assert len(special_fort_neighbourhoods(grid)) == row["sizes"]["initial_rows"]


@pytest.mark.sampled
@pytest.mark.parametrize("rule", Rule)
def test_a_neighbourhood_demands_a_pmu_exactly_when_no_plan_avoids_it(rule):
    answers = set()
    for seed in range(150):
        problem = random_problem(seed, rule)
        oracle, demands = Oracle(problem), Demands(problem)
        for special in special_fort_neighbourhoods(problem.grid):
            outside = set(problem.grid.ids) - set(special.buses)
            _, needed, row = demands.of(special.buses)
            demanded = bool(needed)
            answers.add(demanded)
            assert demanded != oracle.works(outside)
            assert demanded != oracle.works(set(problem.grid.ids) - set(row))
            one_works = any(oracle.works(outside | {pmu}) for pmu in special.buses)
            assert demands.one_will_do(special.buses, needed) == one_works
    assert answers == {True, False}
