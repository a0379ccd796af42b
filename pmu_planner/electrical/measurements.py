"""What PMUs, meters and known injections say about the voltages, as linear equations."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pmu_planner.arrays import Floats, Ints, Ragged
from pmu_planner.electrical.operating_point import state_of
from pmu_planner.errors import InputError
from pmu_planner.model import Device, MeterKind, Problem, Rule

SMALLEST_CURRENT = 0.01
"""A current counts as no smaller than this share of the mean over all circuit ends."""
NOMINAL_ERROR = 0.01
"""The calculations run as if the larger error in use were this, and scale their results."""
FINEST_ERROR = 1e-5
"""The other error counts as at least this share of it: exact readings that repeat are singular."""


class Kind(IntEnum):
    VOLTAGE = 0
    CURRENT = 1
    FLOW = 2
    INJECTION = 3
    ZERO_INJECTION = 4


class Readings(NamedTuple):
    kinds: Ints
    places: Ints
    """The circuit end of a current or a flow, as `State.ends` numbers them. Otherwise the bus."""

    @classmethod
    def of(cls, kind: Kind, places: Sequence[int] | Ints) -> "Readings":
        return cls(np.full(len(places), int(kind)), np.asarray(places, np.int64))

    @classmethod
    def join(cls, *parts: "Readings") -> "Readings":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Measurements:
    """A problem's measurement model, at its power flow's state."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.state = problem, state_of(problem.grid)
        state, grid = self.state, problem.grid
        self.needed = problem.required & state.supplied
        self.standing = self._standing()
        """The readings that are there without any PMU."""
        metered = (self.standing.kinds != Kind.ZERO_INJECTION).any()
        largest = max(problem.error, problem.injection_error if metered else 0)
        self.scale = np.zeros(len(grid.buses))
        """For each bus, its expected error for each unit of deviation in the calculations."""
        self.scale[state.supplied] = largest / NOMINAL_ERROR / abs(state.voltage[state.supplied])
        pmu, meter = (
            NOMINAL_ERROR * (max(error / largest, FINEST_ERROR) if largest else 1)
            for error in (problem.error, problem.injection_error)
        )
        self._errors = np.array([pmu, pmu, meter, meter, 0])
        voltages = sparse.eye_array(len(grid.buses), dtype=complex, format="csr")
        self._equations = sparse.vstack([voltages, state.ends.currents, state.admittance], "csr")
        self._equations.eliminate_zeros()
        injections = len(grid.buses) + len(state.ends.near)
        self._first = np.array([0, len(grid.buses), len(grid.buses), injections, injections])
        self._sizes = abs(self._equations @ state.voltage)
        currents = self._sizes[len(grid.buses) : injections]
        mean = max(currents.sum() / max(len(currents), 1), 1e-6)  # A grid may carry no load.
        self.least_current: float = SMALLEST_CURRENT * mean
        self._sizes[len(grid.buses) :].clip(self.least_current, out=self._sizes[len(grid.buses) :])

    def _standing(self) -> Readings:
        problem, grid = self.problem, self.problem.grid
        zero = grid.mask(() if problem.rule is Rule.DIRECT else problem.zero_injection)
        metered = grid.mask(meter.bus for meter in problem.meters_of(MeterKind.INJECTION))
        metered = (metered | (problem.rule is Rule.POWER_DOMINATION)) & ~zero
        flows = problem.meters_of(MeterKind.FLOW)
        branches = np.array([meter.branch(grid) for meter in flows], np.int64)
        buses = np.array(grid.indices([meter.bus for meter in flows]), np.int64)
        return Readings.join(
            Readings.of(Kind.ZERO_INJECTION, np.flatnonzero(zero)),
            Readings.of(Kind.INJECTION, np.flatnonzero(metered)),
            Readings.of(Kind.FLOW, self.state.ends.at(buses, branches)),
        )

    def read_by(self, devices: Sequence[Device]) -> Readings:
        """Each device's voltage, then the currents of each."""
        grid = self.problem.grid
        buses = np.array(grid.indices([device.bus for device in devices]), np.int64)
        wired = Ragged.of([device.wired(grid) for device in devices])
        return Readings.join(Readings.of(Kind.VOLTAGE, buses), self.currents(buses, wired))

    def currents(self, buses: Ints, circuits: Ragged) -> Readings:
        """The currents at each of these buses into its listed circuits."""
        ends, near = self.state.ends, buses[circuits.owners]
        if ((circuits.items >= 0) & (circuits.items < len(self.problem.grid.branches))).all():
            places = ends.at(near, circuits.items)
            if np.array_equal(ends.near[places], near):
                return Readings.of(Kind.CURRENT, places)
        raise InputError("A PMU reads a circuit that is not at its bus.")

    def buses_of(self, readings: Readings) -> Ints:
        """Where each reading is taken."""
        buses, on_circuit = (
            readings.places.copy(),
            np.isin(readings.kinds, (Kind.CURRENT, Kind.FLOW)),
        )
        buses[on_circuit] = self.state.ends.near[buses[on_circuit]]
        return buses

    def equations(self, readings: Readings) -> tuple[sparse.csr_array, Floats]:
        """A row of H for each reading, empty in a dead island, and its standard deviation."""
        rows = self._first[readings.kinds] + readings.places
        live = self.state.supplied[self.buses_of(readings)]
        matrix = (sparse.diags_array(live.astype(float)) @ self._equations[rows]).tocsr()
        matrix.eliminate_zeros()
        return matrix, np.where(live, self._sizes[rows], 1) * self._errors[readings.kinds]
