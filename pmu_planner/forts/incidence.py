"""Who touches whom: the buses of each column and of each equation."""

from dataclasses import dataclass

import numpy as np

from pmu_planner.arrays import Ints, Mask, Ragged


@dataclass(frozen=True, eq=False)
class Incidence:
    """The unknowns are the buses' voltages. Columns measure them, and equations infer them."""

    required: Mask
    """The buses that need observing."""
    measures: Ragged
    """For each column, the buses that it measures."""
    equations: Ragged
    """For each equation, the buses of which the last unknown follows."""
    hidden: Ints
    """For each equation, the bus that it cannot reveal, or `NONE`."""
    in_use: Mask
    """The equations that count while nothing has failed."""
    joint: bool
    """Equations are solved together too. Those in use must then be independent."""

    def observes_as(self, other: "Incidence") -> bool:
        """Whether the same columns observe the same buses in both."""
        return (
            self.joint == other.joint
            and self.measures.equals(other.measures)
            and self.equations.equals(other.equations)
            and np.array_equal(self.hidden, other.hidden)
            and np.array_equal(self.in_use, other.in_use)
        )
