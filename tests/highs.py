"""A separate model on HiGHS, for grids beyond brute force. It shares no code with the solver.

Each bus takes its voltage from a PMU or from an equation that serves no other bus. That is exact
for `direct` and the joint rule. For the others, a row is added for each fort that an answer misses.
"""

import networkx as nx
import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import lil_array


def random_grid_graph(rng, buses):
    """Connected and sparse like a power grid: a tree of near neighbours, and some more lines."""
    places = np.array([(rng.random(), rng.random()) for _ in range(buses)])
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    graph = nx.Graph((bus, int(distances[bus, :bus].argmin())) for bus in range(1, buses))
    for bus in rng.sample(range(buses), int(buses * rng.uniform(0.2, 0.7))):
        graph.add_edge(bus, int(distances[bus].argsort()[rng.randint(1, 5)]))
    return graph


class Model:
    def __init__(self, problem):
        self.problem, graph = problem, nx.Graph(branch[:2] for branch in problem.grid.branches)
        self.closed = {bus: {bus, *graph[bus]} for bus in problem.grid.ids}
        centres = {"direct": (), "power-domination": self.closed}
        self.centres = set(centres.get(problem.rule, problem.zero_injection))
        self.reveals_itself = problem.rule in ("zero-injection", "zero-injection-joint")

    def dark(self, unknown):
        unknown = set(unknown)
        waiting = [centre for bus in sorted(unknown) for centre in self.closed[bus] & self.centres]
        for centre in waiting:
            last = self.closed[centre] & unknown
            if len(last) == 1 and (self.reveals_itself or centre not in last):
                unknown -= last
                waiting.extend(self.closed[last.pop()] & self.centres)
        return unknown

    def missed_rows(self, pmus):
        dark = self.dark(set(self.closed).difference(*map(self.closed.get, pmus)))
        while dark and self.problem.rule != "zero-injection-joint":
            fort = dark
            for site in sorted(dark):
                fort = (site in fort and self.dark(fort - self.closed[site])) or fort
            yield set().union(*map(self.closed.get, fort))
            dark = self.dark(dark - fort)

    def best_plan(self):
        """The PMUs of a plan that is optimal within HiGHS's tolerances."""
        problem, buses = self.problem, list(self.closed)
        sources = [(centre, bus) for centre in sorted(self.centres) for bus in self.closed[centre]]
        number = {key: at for at, key in enumerate([*buses, *sorted(sources)])}
        rows = [
            ([*near, *((centre, bus) for centre in near & self.centres)], 1, np.inf)
            for bus, near in self.closed.items()
        ]
        rows += [([(one, bus) for bus in self.closed[one]], 0, 1) for one in sorted(self.centres)]
        rows += [(buses, 1, np.inf), *(([bus], 1, 1) for bus in sorted(problem.fixed))]
        rows += [([bus], 0, 0) for bus in sorted(problem.barred)]
        costs = np.array([*map(problem.cost_of, buses), *[0] * len(sources)], float)
        costs /= max(np.median(costs[: len(buses)]), 1e-6)
        while True:
            matrix = lil_array((len(rows), len(number)))
            for at, (keys, _, _) in enumerate(rows):
                matrix[at, sorted(number[key] for key in keys)] = 1
            limits = LinearConstraint(matrix.tocsr(), *list(zip(*rows, strict=True))[1:])
            whole, exact = np.arange(len(number)) < len(buses), {"mip_rel_gap": 0}
            found = milp(costs, constraints=limits, integrality=whole, bounds=(0, 1), options=exact)
            pmus = {bus for bus, value in zip(buses, found.x, strict=False) if value > 0.5}
            if not (missed := list(self.missed_rows(pmus))):
                return pmus
            rows += [(row, 1, np.inf) for row in missed]
