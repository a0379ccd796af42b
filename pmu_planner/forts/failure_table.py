"""Single failures, each as the changes that it makes to the incidence tables."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Ragged
from pmu_planner.compiling.decorators import Records
from pmu_planner.forts.kernels import failures


class Change(IntEnum):
    LOSE_COLUMN = failures.LOSE_COLUMN
    """The column measures nothing."""
    CUT_MEASUREMENT = failures.CUT_MEASUREMENT
    """The column no longer measures the bus."""
    CUT_TERM = failures.CUT_TERM
    """The bus drops out of the equation."""
    SWITCH_EQUATION = failures.SWITCH_EQUATION
    """The equation goes out of use, or into use."""
    EXCUSE_BUS = failures.EXCUSE_BUS
    """The target, a required bus, needs no observing."""

    def of(self, failure: Ints, target: Ints, bus: Ints | int = NONE) -> Records:
        """One change of this kind for each failure, to that column, equation or bus."""
        changes = np.empty(len(failure), failures.CHANGE)
        changes["kind"], changes["failure"] = self.value, failure
        changes["target"], changes["bus"] = target, bus
        return changes


class FailureTable(NamedTuple):
    """Failure `i` makes `changes[starts[i]:starts[i + 1]]`."""

    starts: Ints
    changes: Records

    @classmethod
    def of(cls, count: int = 0, changes: Sequence[Records] = ()) -> "FailureTable":
        """So many failures, from the results of `Change.of`."""
        joined = np.concatenate([np.empty(0, failures.CHANGE), *changes])
        grouped = Ragged.grouped(joined["failure"], np.arange(len(joined)), count)
        return cls(grouped.starts, joined[grouped.items])

    @property
    def size(self) -> int:
        return len(self.starts) - 1
