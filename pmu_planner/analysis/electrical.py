"""The step-by-step recovery: do the voltages really follow from what a placement measures?"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pmu_planner.display import Result
from pmu_planner.electrical import NoPowerFlowError, state_of
from pmu_planner.errors import InputError, listing
from pmu_planner.model import Complexes, MeterKind, Placement, Problem, Rule
from pmu_planner.observability import Observation, Placed, examined
from pmu_planner.table import Cell, Table
from pmu_planner.wording import percent, the_bus

if TYPE_CHECKING:
    from pmu_planner.electrical.power_flow import State

__all__ = ["BusVoltage", "ElectricalCheck", "NoPowerFlowError", "StepError", "check_electrically"]

_ROUNDING = 1e-6


class BusVoltage(NamedTuple):
    """One bus's voltage in per unit: the power flow's, and the one recovered from the PMUs."""

    bus: str
    step: int
    by: str
    """The bus of the PMU that measures this one, or of the equation or flow that reveals it."""
    actual: complex
    recovered: complex

    @property
    def error(self) -> float:
        """The total vector error, as a share of the actual voltage."""
        return abs(self.recovered - self.actual) / abs(self.actual)


class StepError(NamedTuple):
    """The errors of the buses that are recovered in one step."""

    step: int
    buses: int
    median: float
    worst: float


@dataclass(frozen=True, repr=False)
class ElectricalCheck(Result):
    measurement_error: float
    buses: tuple[BusVoltage, ...]
    """The buses whose voltage is determined, in the order of their steps."""
    undetermined: tuple[str, ...]
    """The buses that need observing and whose voltage does not follow."""
    unsupplied: tuple[str, ...] = ()
    """The buses in islands without a running generator, which have no voltage to check."""
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every voltage is determined. How well is for `worst` to say."""
        return not self.undetermined

    @cached_property
    def worst(self) -> BusVoltage | None:
        return max(self.buses, key=lambda bus: bus.error, default=None)

    @cached_property
    def by_step(self) -> tuple[StepError, ...]:
        steps = groupby(self.buses, key=lambda bus: bus.step)
        errors = ((step, [bus.error for bus in buses]) for step, buses in steps)
        return tuple(StepError(step, len(one), median(one), max(one)) for step, one in errors)

    @property
    def summary(self) -> str:
        verdict = "Every voltage that is needed follows from the measurements."
        if self.undetermined:
            buses = "bus" if len(self.undetermined) == 1 else "buses"
            verdict = f"The voltage is not determined at {buses} {listing(self.undetermined)}."
        if self.worst is None:
            return verdict
        if not self.measurement_error and self.worst.error < _ROUNDING:
            return f"{verdict} With exact measurements the error is only rounding."
        readings = (
            f"measurements {percent(self.measurement_error)} off"
            if self.measurement_error
            else "exact measurements"
        )
        return (
            f"{verdict} With {readings}, the largest error is {percent(self.worst.error)}, "
            f"at {the_bus(self.worst.bus)} in step {self.worst.step}."
        )

    def table(self) -> Table:
        """One row for each bus: first those that fail, then the others by step."""
        columns = (
            *("bus", "determined", "step", "by", "error_percent"),
            *("voltage_pu", "angle_degrees", "recovered_pu", "recovered_degrees"),
        )
        rows: list[tuple[Cell, ...]] = [(bus, False, *[None] * 7) for bus in self.undetermined]
        for bus in self.buses:
            voltages = (*_polar(bus.actual), *_polar(bus.recovered))
            rows.append((bus.bus, True, bus.step, bus.by, 100 * bus.error, *voltages))
        return Table("The electrical check", columns, rows, " ".join((self.summary, *self.notes)))


def check_electrically(
    problem: Problem | Placed,
    pmus: Placement | Placed | None = None,
    *,
    measurement_error: float = 0.01,
    seed: int = 0,
) -> ElectricalCheck:
    """Run a power flow, and recover its voltages from a plan, or from any PMUs for a problem.

    Each measured phasor is off by the share `measurement_error`, in a direction drawn from `seed`.
    Meters and known injections count as exact.
    Raises `NoPowerFlowError` if the grid has no impedances or its power flow has no solution.
    """
    from pmu_planner.electrical.recovery import recover

    if not 0 <= measurement_error <= 1:
        raise InputError(f"The measurement error is {measurement_error:.1%}: give 0% to 100%.")
    problem, devices = examined(problem, pmus)
    grid, observation = problem.grid, Observation(problem, devices)
    state = state_of(grid)
    currents = _assumed_currents(problem, state)
    voltage, known = recover(observation, state, currents, measurement_error, abs(seed))
    buses = tuple(
        BusVoltage(
            bus, sighting.step, sighting.by, complex(state.voltage[at]), complex(voltage[at])
        )
        for (bus, sighting), at in zip(observation.items(), grid.indices(observation), strict=True)
        if known[at] and state.supplied[at]
    )
    missing = state.supplied & ~known & ~grid.mask(problem.optional)
    undetermined = grid.ids_of(np.flatnonzero(missing))
    unsupplied = grid.ids_of(np.flatnonzero(~state.supplied))
    notes = list(_notes(observation, undetermined, unsupplied))
    if not notes and not measurement_error and any(bus.error > _ROUNDING for bus in buses):
        notes.append(
            "Even rounding errors are visible here, because each step of inference multiplies them."
        )
    return ElectricalCheck(measurement_error, buses, undetermined, unsupplied, tuple(notes))


def _assumed_currents(problem: Problem, state: State) -> Complexes:
    """Power domination knows every injection; the other rules know zeros, and what is metered."""
    known = problem.grid.mask(meter.bus for meter in problem.meters_of(MeterKind.INJECTION))
    known |= problem.rule is Rule.POWER_DOMINATION
    return np.where(known, state.admittance @ state.voltage, 0)


def _notes(
    observation: Observation, undetermined: tuple[str, ...], unsupplied: tuple[str, ...]
) -> Iterable[str]:
    problem = observation.problem
    assumed = problem.grid.in_order(problem.zero_injection - problem.grid.zero_injection)
    if assumed and problem.rule.uses_zero_injection:
        yield (
            f"Marked as zero-injection although the grid's data disagrees: {listing(assumed)}. "
            "Any current "
            "that flows there shows as an error."
        )
    if singular := [bus for bus in undetermined if bus in observation]:
        yield (
            f"The rule observes {listing(singular)}, but with these impedances the equations "
            "have no unique solution."
        )
    if unsupplied:
        yield f"No running generator supplies {listing(unsupplied)}: there is no voltage to check."


def _polar(voltage: complex) -> tuple[float, float]:
    return abs(voltage), math.degrees(cmath.phase(voltage))
