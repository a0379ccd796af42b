"""Recovers voltages from what the PMUs measure, in the order in which the rule observes them."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pmu_planner.arrays import Ints, Mask
from pmu_planner.electrical.power_flow import State
from pmu_planner.model import Complexes
from pmu_planner.observability import How, Observation

_SINGULAR = 1e-12
"""Below this share of the largest, a coefficient or a singular value counts as zero."""


def recover(
    observation: Observation, state: State, currents: Complexes, error: float, seed: int
) -> tuple[Complexes, Mask]:
    """Each bus's voltage, and whether it is determined.

    `currents` are the injections that the rule assumes. The true voltages are used only to
    simulate the PMUs, each of whose phasors is off by the share `error` in a random direction.
    """
    recovery = _Recovery(state, currents, error, seed)
    with np.errstate(all="ignore"):
        for how, revealed in observation.steps_by_index:
            if not revealed:
                continue
            buses, by = np.array(sorted(revealed.items()), np.int64).T
            if how is How.PMU:
                recovery.measure_voltages(buses)
            elif how is How.DOMINATION:
                recovery.measure_currents(buses, by)
            elif how is How.PROPAGATION:
                recovery.infer(buses, by)
            else:
                equations = observation.inference.equations
                has_equation = np.array([bus in equations for bus in range(len(currents))])
                recovery.infer_together(buses, has_equation)
    return recovery.voltage, recovery.known


class _Recovery:
    """`voltage` is zero wherever `known` is not set, so a product leaves the unknowns out."""

    def __init__(self, state: State, currents: Complexes, error: float, seed: int) -> None:
        self.state, self.currents = state, currents
        self.voltage = np.zeros(len(currents), complex)
        self.known = np.zeros(len(currents), np.bool_)
        # One draw for each bus, so that two plans with the same seed meet the same errors.
        directions = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(currents))
        self.misreading = 1 + error * np.exp(1j * directions)

    def _set(self, buses: Ints, values: Complexes, determined: Mask) -> None:
        determined = determined & np.isfinite(values)
        self.voltage[buses[determined]] = values[determined]
        self.known[buses[determined]] = True

    def measure_voltages(self, pmus: Ints) -> None:
        self.voltage[pmus] = self.state.voltage[pmus] * self.misreading[pmus]
        self.known[pmus] = True

    def measure_currents(self, buses: Ints, pmus: Ints) -> None:
        """Ohm's law along the branch from the PMU. Parallel circuits are summed."""
        true = self.state.voltage
        own, mutual = self.state.own_end[pmus, buses], self.state.admittance[pmus, buses]
        measured = (own * true[pmus] + mutual * true[buses]) * self.misreading[buses]
        values = (measured - own * self.voltage[pmus]) / mutual
        self._set(buses, values, np.abs(mutual) > _SINGULAR * np.abs(own))

    def infer(self, buses: Ints, centres: Ints) -> None:
        """Kirchhoff's current law at each centre, solved for its one unknown."""
        rows, coefficients = self.state.admittance[centres], self.state.admittance[centres, buses]
        only_unknown = (rows != 0) @ (~self.known).astype(int) == 1
        sound = np.abs(coefficients) > _SINGULAR * abs(rows).sum(axis=1)
        values = (self.currents[centres] - rows @ self.voltage) / coefficients
        self._set(buses, values, only_unknown & sound)

    def infer_together(self, buses: Ints, has_equation: Mask) -> None:
        """Solve every equation whose unknowns are all among these buses, block by block."""
        admittance = self.state.admittance
        beyond = ~self.known
        beyond[buses] = False
        usable = has_equation & ((admittance != 0) @ beyond.astype(int) == 0)
        rows = admittance[np.flatnonzero(usable)]
        scale = 1 / np.maximum(abs(rows).sum(axis=1), 1e-300)
        sides = scale * (self.currents[usable] - rows @ self.voltage)
        system = (sparse.diags_array(scale) @ rows[:, buses]).tocsc()
        count, block_of = connected_components(abs(system).T @ abs(system), directed=False)
        for block in range(count):
            columns = np.flatnonzero(block_of == block)
            part = system[:, columns]
            used = np.unique(part.indices)
            self._set(buses[columns], *_least_squares(part[used].toarray(), sides[used]))


def _least_squares(matrix: Complexes, sides: Complexes) -> tuple[Complexes, Mask]:
    """The solution, and the unknowns on which all solutions agree."""
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    kept = singular > _SINGULAR
    solution = right[kept].conj().T @ (left[:, kept].conj().T @ sides / singular[kept])
    return solution, np.linalg.norm(right[kept], axis=0) > 1 - 1e-9
