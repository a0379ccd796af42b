"""Recovers voltages from what the PMUs measure, in the order in which the rule observes them."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pmu_planner.arrays import Ints, Mask, Ragged
from pmu_planner.electrical.power_flow import State
from pmu_planner.model import Complexes, MeterKind
from pmu_planner.observability import How, Observation

_SINGULAR = 1e-12
"""Below this share of the largest, a coefficient or a singular value counts as zero."""


def recover(
    observation: Observation, state: State, currents: Complexes, error: float, seed: int
) -> tuple[Complexes, Mask]:
    """Each bus's voltage, and whether it is determined.

    `currents` are the injections that the rule assumes. The true voltages are used only to
    simulate the meters, and the PMUs, whose phasors are off by the share `error` in any direction.
    """
    recovery = _Recovery(state, currents, error, seed)
    wired, metered = _read_ends(observation, state)
    with np.errstate(all="ignore"):
        for how, revealed in observation.steps_by_index:
            if not revealed:
                continue
            buses, by = np.array(sorted(revealed.items()), np.int64).T
            if how is How.PMU:
                recovery.measure_voltages(buses)
            elif how is How.DOMINATION:
                recovery.follow_currents(buses, by, wired, recovery.misreading[buses])
            elif how is How.FLOW:
                recovery.follow_flows(buses, by, metered)
            elif how is How.PROPAGATION:
                recovery.infer(buses, by)
            else:
                equations = observation.inference.equations
                has_equation = np.array([bus in equations for bus in range(len(currents))])
                recovery.infer_together(buses, has_equation, metered)
    return recovery.voltage, recovery.known


def _read_ends(observation: Observation, state: State) -> tuple[Ints, Ints]:
    """The circuit ends whose current a PMU reads, and those with a flow meter."""
    grid, devices = observation.problem.grid, observation.devices
    wired = Ragged.of([device.wired(grid) for device in devices])
    sites = np.array(grid.indices([device.bus for device in devices]), np.int64)
    flows = observation.problem.meters_of(MeterKind.FLOW)
    meters = np.array([(grid.index(one.bus), one.branch(grid)) for one in flows], np.int64)
    return (
        np.unique(state.ends.at(sites[wired.owners], wired.items)),
        state.ends.at(*meters.reshape(-1, 2).T),
    )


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

    def follow_currents(self, buses: Ints, by: Ints, ends: Ints, misreading: Complexes) -> None:
        """Ohm's law from each bus in `by`. Of parallel circuits, those in `ends` are summed."""
        near, far, currents = self.state.ends
        source, place = np.full(len(self.known), -1), np.zeros(len(self.known), np.int64)
        source[buses], place[buses] = by, np.arange(len(buses))
        ends = ends[source[far[ends]] == near[ends]]
        shape = len(buses), len(near)
        rows = sparse.csr_array((np.ones(len(ends)), (place[far[ends]], ends)), shape) @ currents
        self._solve(buses, rows, rows @ self.state.voltage * misreading)

    def follow_flows(self, buses: Ints, by: Ints, metered: Ints) -> None:
        """The same across one metered circuit, whichever end its meter is at."""
        near, far, currents = self.state.ends
        end_of = {frozenset((near[end], far[end])): end for end in metered}
        rows = currents[[end_of[frozenset(pair)] for pair in zip(buses, by, strict=True)]]
        self._solve(buses, rows, rows @ self.state.voltage)

    def infer(self, buses: Ints, centres: Ints) -> None:
        """Kirchhoff's current law at each centre, solved for its one unknown."""
        self._solve(buses, self.state.admittance[centres], self.currents[centres])

    def _solve(self, buses: Ints, rows: sparse.csr_array, currents: Complexes) -> None:
        coefficients = rows[np.arange(len(buses)), buses]
        only_unknown = (rows != 0) @ (~self.known).astype(int) == 1
        sound = np.abs(coefficients) > _SINGULAR * abs(rows).sum(axis=1)
        self._set(buses, (currents - rows @ self.voltage) / coefficients, only_unknown & sound)

    def infer_together(self, buses: Ints, has_equation: Mask, metered: Ints) -> None:
        """Solve every equation and flow whose unknowns are all among these buses, in blocks."""
        flows = self.state.ends.currents[metered]
        rows = sparse.vstack([self.state.admittance[has_equation], flows], "csr")
        currents = np.concatenate([self.currents[has_equation], flows @ self.state.voltage])
        beyond = ~self.known
        beyond[buses] = False
        usable = (rows != 0) @ beyond.astype(int) == 0
        rows = rows[usable]
        scale = 1 / np.maximum(abs(rows).sum(axis=1), 1e-300)
        sides = scale * (currents[usable] - rows @ self.voltage)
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
