"""The rules and the optimum by brute force, straight from their definitions.

Nothing here shares code with the checker or the solver.
"""

import random
from itertools import combinations

import networkx as nx

from pmu_planner.model import Branch, Bus, Grid, Problem, Rule


def grid_of(graph, zero_injection=(), star_points=()):
    """A grid from a networkx graph or multigraph, or from a list of edges."""
    graph = graph if isinstance(graph, nx.Graph) else nx.MultiGraph(list(graph))
    buses = [
        Bus(str(node), zero_injection=node in zero_injection, star_point=node in star_points)
        for node in graph
    ]
    return Grid("Test grid", buses, [Branch(str(a), str(b)) for a, b in graph.edges()])


def graph_of(grid):
    graph = nx.MultiGraph()
    graph.add_nodes_from(grid.ids)
    graph.add_edges_from(branch[:2] for branch in grid.branches)
    return graph


def subsets(items):
    items = list(items)
    return (set(some) for size in range(len(items) + 1) for some in combinations(items, size))


def observed(graph, pmus, rule, zero_injection):
    closed = {bus: {bus, *graph[bus]} for bus in graph}
    known = set().union(*(closed[pmu] for pmu in pmus))
    if rule == "direct":
        return known
    centres = list(graph if rule == "power-domination" else zero_injection)
    centres = [bus for bus in centres if len(closed[bus]) > 1]
    if rule == "zero-injection-joint":
        return _observed_jointly(graph, known, [closed[bus] for bus in centres])
    while True:
        usable = [bus for bus in centres if rule == "zero-injection" or bus in known]
        last = [closed[bus] - known for bus in usable if len(closed[bus] - known) == 1]
        if not last:
            return known
        known = known.union(*last)


def _observed_jointly(graph, known, equations):
    """A bus is determined if taking it out of the unknowns lowers their structural rank."""
    fed = set().union(*(island for island in nx.connected_components(graph) if island & known))

    def rank(unknown):
        holder = {}

        def place(bus, tried):
            for number, equation in enumerate(equations):
                if bus in equation and number not in tried:
                    tried.add(number)
                    if number not in holder or place(holder[number], tried):
                        holder[number] = bus
                        return True
            return False

        return sum(place(bus, set()) for bus in unknown)

    unknown = fed - known
    full = rank(unknown)
    return known | {bus for bus in unknown if rank(unknown - {bus}) < full}


def outage_graphs(graph):
    """Each edge of a multigraph, with the graph that is left without it, unless that splits."""
    islands = nx.number_connected_components(graph)
    for edge in graph.edges(keys=True):
        rest = graph.copy()
        rest.remove_edge(*edge)
        if nx.number_connected_components(rest) == islands:
            yield edge[:2], rest


class Oracle:
    def __init__(self, problem):
        self.problem = problem
        self.graph = graph_of(problem.grid)
        self.required = set(problem.grid.ids) - problem.optional
        self.outages = list(outage_graphs(self.graph)) if "branch-outage" in problem.survive else []

    def _scenarios(self, pmus):
        yield self.graph, pmus
        if "pmu-loss" in self.problem.survive:
            yield from ((self.graph, pmus - {lost}) for lost in pmus)
        yield from ((rest, pmus) for _, rest in self.outages)

    def _observed(self, graph, pmus):
        return observed(graph, pmus, self.problem.rule, self.problem.zero_injection)

    def covered(self, pmus):
        """The buses that need observing and stay observed through every failure asked for."""
        seen = (self._observed(*scenario) for scenario in self._scenarios(set(pmus)))
        return self.required.intersection(*seen)

    def works(self, pmus):
        return all(self.required <= self._observed(*case) for case in self._scenarios(set(pmus)))

    def placements(self):
        """Every placement that honours the pins and bans, the cheapest first."""
        problem = self.problem
        free = [bus for bus in problem.grid.ids if bus not in problem.fixed | problem.barred]
        return sorted((some | problem.fixed for some in subsets(free)), key=problem.total_cost)

    def optimum(self):
        """The least cost of a plan, or None if there is none."""
        if not self.works(set(self.problem.grid.ids) - self.problem.barred):
            return None
        return self.problem.total_cost(next(filter(self.works, self.placements())))


def random_graph(rng, most_buses=9):
    """A small multigraph: sparse or dense, a tree, a path, a cycle, or islands of those."""

    def part(size):
        seed = rng.randrange(2**32)
        shapes = [
            nx.path_graph(size),
            nx.cycle_graph(size) if size > 2 else nx.empty_graph(size),
            nx.random_labeled_tree(size, seed=seed),
            *(nx.gnm_random_graph(size, size + extra, seed=seed) for extra in (0, 1, 2, 4, 7)),
        ]
        return rng.choice(shapes)

    size = rng.randint(1, most_buses) if rng.random() < 0.3 else most_buses
    first = rng.randint(1, size) if rng.random() < 0.3 else size
    parts = [part(buses) for buses in (first, size - first) if buses]
    graph = nx.MultiGraph(nx.disjoint_union_all(parts))
    graph.add_edges_from([edge for edge in graph.edges() if rng.random() < 0.1])
    return graph


def random_problem(seed, rule=None, *, most_buses=9, sites=True, survive=()):
    """A seeded problem with pins and bans and, with `sites`, costs and all else a site can be."""
    rng = random.Random(seed)
    graph = random_graph(rng, most_buses)

    def some(share, among=graph):
        return {bus for bus in among if rng.random() < share}

    stars = {bus for bus in some(0.2 * sites) if len(graph[bus]) == 3}
    grid = grid_of(graph, some(rng.choice([0.3, 0.6, 1.0])), stars)
    pinned = some(rng.choice([0, 0.15])) - stars
    forbidden = some(rng.choice([0, 0.2, 0.5])) - pinned
    priced = some(rng.choice([0, 0.8]) * sites)
    return Problem(
        grid,
        rule or rng.choice(list(Rule)),
        pinned=pinned,
        forbidden=forbidden,
        installed=some(0.05 * sites) - stars - pinned - forbidden,
        costs={bus: rng.choice([0, 0.5, 1.25, 2, 3.1, 7]) for bus in sorted(priced)},
        exempt=some(rng.choice([0, 0.3]) * sites),
        survive=survive,
    )
