"""Equipment by brute force, straight from the definitions. The joint rule goes by numerical rank.

A PMU is a pair here: its bus, and the circuits that it reads.
"""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product

import networkx as nx
import numpy as np

from pmu_planner.model import Branch, Bus, Facts, Failure, Grid, Problem, Rule
from tests.oracle import random_graph


def pairs(problem, devices):
    return [(device.bus, frozenset(device.wired(problem.grid))) for device in devices]


class EquipmentOracle:
    def __init__(self, problem):
        self.problem, self.grid = problem, problem.grid
        grid, facts = self.grid, self.grid.facts
        self.ends = [set(branch[:2]) for branch in grid.branches]
        self.at = {bus: [n for n, ends in enumerate(self.ends) if bus in ends] for bus in grid.ids}
        self.inside = {b for b in grid.ids if not problem.area or facts.areas[b] in problem.area}
        high = {bus.id for bus in grid.buses if (bus.kv or 0) >= (problem.min_kv or 0)}
        self.required = self.inside & high - problem.exempt
        self.home = {**facts.substations, **problem.substations}
        self.flows = {self._circuit(meter) for meter in problem.meters if meter.kind == "flow"}
        centres = {"direct": (), "power-domination": grid.ids}
        self.centres = {meter.bus for meter in problem.meters if meter.kind == "injection"}
        self.centres |= set(centres.get(problem.rule, problem.zero_injection))
        self.installed = []
        for bus in sorted(problem.installed):
            read = [self._circuit(m) for m in problem.meters if m[:2] == ("current", bus)]
            self.installed.append((bus, frozenset(read or self.at[bus])))
        tried = range(len(self.ends)) if "branch-outage" in problem.survive else ()
        whole = len(self._islands(()))
        self.outages = [frozenset([out]) for out in tried if len(self._islands([out])) == whole]
        self.cases = list(map(self._case, problem.contingencies))
        """The circuits that are out, the buses whose PMUs are lost, and the excused buses."""
        for name in set(self.home.values()) if "substation-loss" in problem.survive else ():
            own = {bus for bus in grid.ids if self.home[bus] == name}
            self.cases.append((frozenset(), own, own))
        self.weights = np.random.default_rng(0).uniform(1, 2, len(self.ends))
        self._closure = cache(self._closure)

    def _circuit(self, meter):
        parallel = [n for n in self.at[meter.bus] if meter.to in self.ends[n]]
        return parallel[meter.circuit - 1]

    def _case(self, case):
        out = {self._circuit(one) for one in case.elements if one.kind == "branch"}
        out.update(*(self.at[one.bus] for one in case.elements if one.kind == "bus"))
        plants = self.grid.facts.capacities or self.grid.ids
        dead = (one for one in self._islands(out) if len(one) == 1 or one.isdisjoint(plants))
        silent = {one.bus for one in case.elements if one.kind != "branch"}
        return frozenset(out), silent, set().union(*dead)

    def _islands(self, out):
        graph = nx.Graph(tuple(ends) for n, ends in enumerate(self.ends) if n not in out)
        graph.add_nodes_from(self.grid.ids)
        return list(nx.connected_components(graph))

    def observed(self, pmus, out=frozenset()):
        read = (self.ends[n] for _, circuits in pmus for n in circuits if n not in out)
        return self._closure(frozenset(bus for bus, _ in pmus).union(*read), out)

    def _closure(self, known, out):
        equations = [(bus, [n for n in self.at[bus] if n not in out]) for bus in self.centres]
        if self.problem.rule == "zero-injection-joint":
            equations += [(min(self.ends[n]), [n]) for n in self.flows - out]
            return self._determined(known, equations)
        itself = self.problem.rule in ("zero-injection", "direct")
        equations += [(None, [n]) for n in self.flows - out]
        for centre, circuits in equations * len(self.at):
            unknown = set().union(*(self.ends[n] for n in circuits)) - known
            if len(unknown) == 1 and (itself or centre not in unknown):
                known |= unknown
        return known

    def _determined(self, known, equations):
        """Each equation is a sum of currents that leave one bus."""
        dark = [bus for bus in self.grid.ids if bus not in known]
        matrix = np.zeros((len(equations) + 1, len(dark)))
        for row, (centre, circuits) in enumerate(equations):
            for n, (at, bus) in product(circuits, enumerate(dark)):
                matrix[row, at] += (bus in self.ends[n]) * self.weights[n] * (-1) ** (bus == centre)
        _, values, right = np.linalg.svd(matrix)
        free = np.abs(right[(values > 1e-9).sum() :]).sum(axis=0)
        return known | {bus for bus, freedom in zip(dark, free, strict=True) if freedom < 1e-7}

    def covered(self, pmus):
        losses = range(len(pmus)) if "pmu-loss" in self.problem.survive else ()
        seen = [self.observed(pmus[:lost] + pmus[lost + 1 :]) for lost in losses]
        seen += [self.observed(pmus, out) for out in self.outages]
        for out, silent, excused in self.cases:
            seen.append(self.observed([pmu for pmu in pmus if pmu[0] not in silent], out) | excused)
        return self.required.intersection(
            self.observed(pmus), *(some | self.problem.excused for some in seen)
        )

    def meets_siting_rules(self, pmus):
        problem, facts, buses = self.problem, self.grid.facts, {bus for bus, _ in pmus}
        musts = {
            b for b in self.inside if (self.grid.bus(b).kv or 0) >= (problem.require_kv or np.inf)
        }
        musts |= self.inside & facts.dc_terminals if problem.require_dc else set()
        sizes = dict.fromkeys(self.home.values(), 0)
        for bus in self.inside:
            sizes[self.home[bus]] += (facts.capacities or {}).get(bus, 0)
        plants = {
            name for name, size in sizes.items() if size >= (problem.require_plants or np.inf)
        }
        ties = {
            n
            for n, ends in enumerate(self.ends)
            if problem.require_ties
            and ends & self.inside
            and len({*map(facts.areas.get, ends)}) > 1
        }
        read = set().union(*(circuits for _, circuits in pmus))
        return musts <= buses and plants <= set(map(self.home.get, buses)) and ties <= read

    def works(self, pmus):
        return self.meets_siting_rules(pmus) and self.covered(pmus) == self.required

    def cost(self, new):
        problem, ready = self.problem, {self.home[bus] for bus in self.problem.installed}
        prices = [problem.costs.get(bus, problem.pmu_cost) for bus in new]
        for name in set(map(self.home.get, new)) - ready:
            prices.append(problem.substation_costs.get(name, problem.substation_cost))
        return sum(Fraction(str(price)) for price in prices)

    def purchases(self):
        """Every list of the buses of new PMUs that pins, bans and limits allow, cheapest first."""
        problem, open_ = self.problem, sorted(self.inside - self.problem.forbidden)
        counts = (
            range(bus in problem.pinned, 1 + problem.pmus_per_bus - (bus in problem.installed))
            for bus in open_
        )
        lists = (
            [bus for bus, count in zip(open_, some, strict=True) for _ in range(count)]
            for some in product(*counts)
        )
        return sorted(lists, key=self.cost)

    def wirings(self, new):
        """Every way to use all channels of these new PMUs, with the installed ones."""
        options = []
        for bus in dict.fromkeys(new):
            most = self.problem.channels
            size = len(self.at[bus]) if most is None else min(most, len(self.at[bus]))
            single = [(bus, frozenset(some)) for some in combinations(self.at[bus], size)]
            options.append(combinations_with_replacement(single, new.count(bus)))
        return (
            [*self.installed, *(pmu for at in some for pmu in at)] for some in product(*options)
        )

    def can_work(self, new):
        unlimited = [*self.installed, *((bus, frozenset(self.at[bus])) for bus in new)]
        return self.works(unlimited) and any(map(self.works, self.wirings(new)))

    def optimum(self):
        purchases = self.purchases()
        if not self.can_work(max(purchases, key=len)):
            return None
        return self.cost(next(filter(self.can_work, purchases)))


def equipment_problem(seed, rule=None, survive=(), buses=6):
    """A seeded problem in which each option, old or new, is set now and then."""
    rng = random.Random(f"{seed} {rule} {survive}")
    graph = random_graph(rng, buses)
    while graph.number_of_edges() > buses + 2:
        graph = random_graph(rng, buses)
    ids, edges = [str(bus) for bus in graph], [(str(a), str(b)) for a, b in graph.edges()]

    def some(share, among=ids):
        chance = rng.choice([0, share])
        return [one for one in among if rng.random() < chance]

    def maybe(share, *values):
        return rng.choice(values) if rng.random() < share else None

    facts = Facts(
        substations={bus: rng.choice("ABCD") for bus in ids},
        areas={bus: rng.choice("NNS") for bus in ids},
        capacities={bus: rng.choice([40, 70]) for bus in some(0.5)},
        dc_terminals=frozenset(some(0.3)),
    )
    zeros = some(0.7)
    listed = [
        Bus(bus, kv=rng.choice([110, 220, 220, 400]), zero_injection=bus in zeros) for bus in ids
    ]
    grid = Grid("Test grid", listed, [Branch(*edge) for edge in edges], facts=facts)
    area = maybe(0.2, facts.areas[ids[0]])
    installed = set(some(0.2))
    pinned = {bus for bus in some(0.15) if area in (None, facts.areas[bus])} - installed
    turned = [edge[:: rng.choice([1, -1])] for edge in edges]
    meters = [("flow", *edge) for edge in some(0.4, turned)]
    meters += [("injection", bus) for bus in some(0.4)]
    meters += [("current", *edge) for edge in turned if edge[0] in installed]
    return Problem(
        grid,
        rule or rng.choice(list(Rule)),
        pinned=pinned,
        forbidden=set(some(0.3)) - pinned - installed,
        installed=installed,
        costs={bus: rng.choice([0, 0.5, 1, 2, 3.1]) for bus in some(0.6)},
        exempt=some(0.2),
        survive=survive,
        pmu_cost=rng.choice([0, 1, 1, 1, 2.5]),
        substation_cost=rng.choice([0, 0.7, 12]),
        substation_costs={facts.substations[bus]: rng.choice([0, 5]) for bus in some(0.2)},
        channels=rng.choice([None, None, 0, 1, 1, 1, 2, 2]),
        pmus_per_bus=rng.choice([1, 1, 2]),
        meters=meters,
        area=area,
        min_kv=maybe(0.15, 200),
        require_kv=maybe(0.15, 400),
        require_plants=maybe(0.25, 60, 100),
        require_ties=rng.random() < 0.2,
        require_dc=rng.random() < 0.2,
    )


def random_contingencies(grid, rng, count):
    """Mostly circuits that lie close together, so that many cases split the grid."""
    cases = {}
    for number in range(count):
        bus = rng.randrange(len(grid.buses))
        near = {one for end in (bus, *grid.neighbours[bus]) for one in grid.branches_at[end]}
        circuits = rng.sample(sorted(near), min(len(near), rng.randint(0, 4)))
        elements = [("branch", *grid.branches[one][:2]) for one in circuits]
        if not elements or rng.random() < 0.25:
            elements.append((rng.choice(["bus", "pmu"]), grid.ids[bus]))
        cases[f"Case {number}"] = elements
    return cases


def failure_problem(seed, rule=None, buses=6):
    """An equipment problem with any of the failures, and now and then buses that are excused."""
    rng = random.Random(f"failures {seed} {rule}")
    survive = [kind for kind in Failure if rng.random() < 0.35]
    problem = equipment_problem(seed, rule, tuple(survive), buses)
    return replace(
        problem,
        forbidden=[bus for bus in sorted(problem.forbidden) if rng.random() < 0.5],
        channels=problem.channels or None,
        contingencies=random_contingencies(problem.grid, rng, rng.choice([0, 1, 2, 4])),
        excused=rng.sample(problem.grid.ids, rng.choice([0, 0, 1, len(problem.grid.ids) // 2])),
    )
