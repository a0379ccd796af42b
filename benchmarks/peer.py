"""The standing peer: the literature's compact integer programme, on SciPy's HiGHS.

Each bus takes its voltage from a PMU, a wire or a zero injection's equation, which serves one bus
at most. That is exact for `direct` and `zero-injection-joint`. It shares no code with the solver.
"""

import time
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

from pmu_planner import Problem, Rule


class PeerResult(NamedTuple):
    cost: float
    bound: float
    proved: bool
    """Within HiGHS's own tolerances."""
    seconds: float
    """Of HiGHS alone: building the model is not counted."""


class _Model:
    def __init__(self) -> None:
        self.variables: list[tuple[float, int, bool]] = []
        self.rows: list[tuple[dict[int, int], int]] = []
        """Each asks that its terms add up to at least so much."""

    def variable(self, cost: float = 0, most: int = 1, whole: bool = False) -> int:
        self.variables.append((cost, most, whole))
        return len(self.variables) - 1

    def solve(self, time_limit: float) -> PeerResult:
        costs, most, whole = zip(*self.variables, strict=True)
        starts = np.cumsum([0, *(len(terms) for terms, _ in self.rows)])
        columns, values = np.array([term for terms, _ in self.rows for term in terms.items()]).T
        rows = LinearConstraint(csr_array((values, columns, starts)), [low for _, low in self.rows])
        options, started = {"mip_rel_gap": 0, "time_limit": time_limit}, time.perf_counter()
        found = milp(costs, constraints=rows, integrality=whole, bounds=(0, most), options=options)
        seconds = time.perf_counter() - started
        if found.x is None:
            return PeerResult(np.inf, 0, False, seconds)
        return PeerResult(found.fun, found.mip_dual_bound, found.status == 0, seconds)


def solve_peer(problem: Problem, time_limit: float) -> PeerResult:
    """It knows costs, substations, channels and PMUs per bus, and no other option."""
    grid, model, channels = problem.grid, _Model(), problem.channels
    per_bus = problem.pmus_per_bus
    pmus = [model.variable(problem.price_at(bus), per_bus, whole=True) for bus in grid.ids]
    sources = [Counter({pmu: 1}) for pmu in pmus]
    for pmu, neighbours in zip(pmus, grid.neighbours, strict=True):
        limited = channels is not None and len(neighbours) > channels
        wires = [model.variable() if limited else pmu for _ in neighbours]
        for bus, wire in zip(neighbours, wires, strict=True):
            sources[bus][wire] = 1
        if channels is not None and limited:
            model.rows += [({pmu: 1, wire: -1}, 0) for wire in wires]
            model.rows.append(({pmu: channels, **dict.fromkeys(wires, -1)}, 0))
    joint = problem.rule is Rule.ZERO_INJECTION_JOINT
    for centre in sorted(grid.indices(problem.zero_injection)) if joint else ():
        served = {bus: model.variable() for bus in (centre, *grid.neighbours[centre])}
        for bus, source in served.items():
            sources[bus][source] = 1
        model.rows.append((dict.fromkeys(served.values(), -1), -1))
    model.rows += [(terms, 1) for terms in sources]
    if problem.substation_cost:
        names = dict.fromkeys(problem.bus_substations)
        ready = {name: model.variable(problem.substation_cost, whole=True) for name in names}
        homes = zip(pmus, problem.bus_substations, strict=True)
        model.rows += [({ready[name]: per_bus, pmu: -1}, 0) for pmu, name in homes]
    return model.solve(time_limit)
