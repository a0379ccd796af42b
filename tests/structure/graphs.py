"""The graphs of Smith and Hicks, and forts by full enumeration of their definition."""

import random
from itertools import combinations

import networkx as nx

from tests.oracle import graph_of, grid_of, random_graph, subsets


def house_and_fan():
    """The left graph of their Figure 1. Its two unlabelled vertices are a and b here."""
    graph = nx.Graph([("v2", "v4")])
    nx.add_cycle(graph, ["v1", "v2", "v5", "v4", "v3"])
    spine = ["v5", "a", "b", "v8"]
    nx.add_path(graph, spine)
    graph.add_edges_from((hub, bus) for hub in ("v6", "v7") for bus in spine)
    return grid_of(graph)


def spider():
    """The right graph of their Figure 1: three legs of six vertices on v13."""
    graph = nx.Graph()
    for letter, first in (("v", 1), ("v", 7), ("u", 1)):
        nx.add_path(graph, [*(f"{letter}{at}" for at in range(first, first + 6)), "v13"])
    return grid_of(graph)


def g_k(k):
    """The complete graph on k vertices, with every edge subdivided and a leaf on every vertex."""
    graph = nx.Graph((f"v{at}", f"u{at}") for at in range(k))
    for one, other in combinations(range(k), 2):
        nx.add_path(graph, [f"v{one}", f"v{one}{other}", f"v{other}"])
    return grid_of(graph)


def random_grid(seed, most_buses=8):
    return grid_of(random_graph(random.Random(seed), most_buses))


def all_forts(grid):
    """Each fort, with its closed neighbourhood."""
    graph = graph_of(grid)
    near = {bus: set(graph[bus]) for bus in graph}
    return {
        frozenset(fort): frozenset(fort.union(*map(near.get, fort)))
        for fort in subsets(near)
        if fort and all(len(near[bus] & fort) != 1 for bus in near if bus not in fort)
    }
