"""The state estimate: how far off each voltage can be expected to be, and what would help."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pmu_planner.display import Result
from pmu_planner.electrical import within_target
from pmu_planner.errors import listing
from pmu_planner.model import BusName, Device, Placement, Problem, Rule
from pmu_planner.observability import Placed, examined
from pmu_planner.table import Cell, Table
from pmu_planner.wording import buses, counted, percent, the_bus

if TYPE_CHECKING:
    from pmu_planner.electrical.estimator import Estimate
    from pmu_planner.electrical.measurements import Measurements

__all__ = ["BusError", "CriticalReading", "Remedy", "StateEstimate", "expected_errors"]

_NOTICEABLE = 1e-6
"""A PMU that lowers an error by a smaller share than this is no help."""


class BusError(NamedTuple):
    bus: str
    error: float
    """The root-mean-square error of the estimated voltage, as a share of the voltage."""


class CriticalReading(NamedTuple):
    """A PMU channel or a meter whose bad data no other reading would expose."""

    kind: str
    """A PMU's "voltage" or "current", or a meter's "flow" or "injection"."""
    bus: str
    to: str | None = None
    circuit: int | None = None
    """Which of the circuits between the two buses, from 1."""


class Remedy(NamedTuple):
    """The new PMU that would help a bus most."""

    bus: str
    device: Device
    before: float | None
    """`None` if the bus is undetermined without it."""
    error: float

    def __str__(self) -> str:
        change = f"determine {the_bus(self.bus)}, with an expected error of"
        if self.before is not None:
            change = f"lower the error of {the_bus(self.bus)} from {percent(self.before)} to"
        return f"A new PMU at {the_bus(self.device.bus)} would {change} {percent(self.error)}."


@dataclass(frozen=True, repr=False)
class StateEstimate(Result):
    problem: Problem
    devices: tuple[Device, ...]
    errors: Mapping[str, float]
    """The expected error of each bus that is determined, as a share, in the grid's order."""
    undetermined: tuple[str, ...]
    """The buses that need observing and that the measurements do not determine."""
    unsupplied: tuple[str, ...]
    """The buses in islands without a running generator, which have no voltage to estimate."""
    critical: tuple[CriticalReading, ...]

    @cached_property
    def ranked(self) -> tuple[BusError, ...]:
        """The determined buses that need observing, the worst first."""
        optional = self.problem.optional
        needed = (BusError(*entry) for entry in self.errors.items() if entry[0] not in optional)
        return tuple(sorted(needed, key=lambda bus: -bus.error))

    @property
    def worst(self) -> BusError | None:
        return self.ranked[0] if self.ranked else None

    @property
    def median(self) -> float | None:
        return median(bus.error for bus in self.ranked) if self.ranked else None

    @property
    def over_target(self) -> tuple[str, ...]:
        """The determined buses that miss the problem's `max_error`, the worst first."""
        target = self.problem.max_error or math.inf
        return tuple(bus for bus, error in self.ranked if not within_target(error, target))

    @property
    def summary(self) -> str:
        sentences = []
        if self.undetermined:
            sentences.append(f"The measurements do not determine {buses(self.undetermined)}.")
        if self.worst:
            where = " elsewhere" if self.undetermined else ""
            sentences.append(
                f"The largest expected error{where} "
                f"is {percent(self.worst.error)}, at {the_bus(self.worst.bus)}; "
                f"the median is {percent(self.median or 0)}."
            )
        if over := self.over_target:
            target = percent(self.problem.max_error or 0)
            sentences.append(f"The target of {target} is missed at {buses(over)}.")
        if self.unsupplied:
            sentences.append(f"No running generator supplies {buses(self.unsupplied)}.")
        return " ".join(sentences) or "No bus needs observing."

    @property
    def assumptions(self) -> str:
        problem = self.problem
        parts = [f"independent errors of {percent(problem.error)} in each PMU phasor"]
        within = f"within {percent(problem.injection_error)}"
        if problem.rule is Rule.POWER_DOMINATION:
            parts.append(f"a meter on every injection {within}")
        elif any(meter.kind != "current" for meter in problem.meters):
            parts.append(f"meters {within}")
        if problem.rule is not Rule.DIRECT and problem.zero_injection:
            parts.append("exact zero injections")
        return f"This assumes {listing([*parts, 'exact impedances', 'one operating point'])}."

    def table(self) -> Table:
        """First the undetermined buses, then the needed ones from the worst, then the others."""
        rows: list[tuple[Cell, ...]] = [(bus, False, None, True) for bus in self.undetermined]
        rows += [(bus, True, 100 * error, True) for bus, error in self.ranked]
        optional = self.problem.optional
        rows += [(bus, True, 100 * e, False) for bus, e in self.errors.items() if bus in optional]
        columns = ("bus", "determined", "expected_error_percent", "needed")
        return Table("Expected errors", columns, rows, f"{self.summary} {self.assumptions}")

    def critical_table(self) -> Table:
        note = "Bad data in any one PMU channel or meter would disagree with other readings."
        if self.critical:
            note = (
                "No other reading would reveal bad data in "
                f"{counted(len(self.critical), 'reading')}."
            )
        return Table("Critical channels and meters", CriticalReading._fields, self.critical, note)

    def best_new_pmu(self, bus: BusName) -> Remedy | None:
        """`None` if no one PMU that the problem allows would determine the bus, or help it."""
        from pmu_planner.electrical.advice import most_helpful
        from pmu_planner.electrical.estimator import estimate
        from pmu_planner.electrical.measurements import Measurements

        model, at = Measurements(self.problem), self.problem.grid.index(bus)
        if not model.state.supplied[at] or not (found := most_helpful(model, self.devices, at)):
            return None
        name, (device, after) = self.problem.grid.ids[at], found
        if name not in self.errors:  # Only the estimator says whether a bus is determined.
            after = float(estimate(model, (*self.devices, device)).errors[at])
        if after < self.errors.get(name, math.inf) * (1 - _NOTICEABLE):
            return Remedy(name, device, self.errors.get(name), after)
        return None


def expected_errors(
    problem: Problem | Placed, pmus: Placement | Placed | None = None
) -> StateEstimate:
    """The errors of a weighted least-squares estimate from a plan, or any PMUs for a problem.

    The problem's meters count too. Raises `NoPowerFlowError` if the grid has no impedances or its
    power flow has no solution.
    """
    from pmu_planner.electrical.estimator import estimate
    from pmu_planner.electrical.measurements import Measurements

    problem, devices = examined(problem, pmus)
    grid, model = problem.grid, Measurements(problem)
    found = estimate(model, devices)
    errors = zip(grid.ids, found.errors.tolist(), strict=True)
    return StateEstimate(
        problem,
        devices,
        {bus: error for bus, error in errors if error < math.inf},
        undetermined=grid.ids_of(np.flatnonzero(model.needed & np.isinf(found.errors))),
        unsupplied=grid.ids_of(np.flatnonzero(~model.state.supplied)),
        critical=_critical(model, found),
    )


def _critical(model: Measurements, found: Estimate) -> tuple[CriticalReading, ...]:
    from pmu_planner.electrical.measurements import Kind

    grid, ends = model.problem.grid, model.state.ends
    columns = (model.buses_of(found.readings), *found.readings)
    readings = []
    for bus, kind, place in sorted(np.column_stack(columns)[found.critical].tolist()):
        reading = CriticalReading(Kind(kind).name.lower(), grid.ids[bus])
        if kind in (Kind.CURRENT, Kind.FLOW):
            far = int(ends.far[place])
            circuit = grid.branches_between(bus, far).index(place % len(grid.branches)) + 1
            reading = reading._replace(to=grid.ids[far], circuit=circuit)
        readings.append(reading)
    return tuple(readings)
