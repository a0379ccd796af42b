"""The limits on a placement, in whole units."""

from dataclasses import dataclass

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.model import exact_amount
from pmu_planner.setcover import Inequalities
from pmu_planner.solver.encoding.instance import Instance

RESOLUTION = 34
"""Binary digits of a limit that a bound keeps. More would leave none for its small dual."""


@dataclass(frozen=True, eq=False)
class Limits:
    charges: Ints
    """One line for each limit: what each column takes from it. Fixed PMUs are paid for already."""
    room: Ints
    """What each limit leaves to spend."""

    @classmethod
    def of(cls, instance: Instance, max_pmus: int | None, budget: float | None) -> "Limits":
        choices, limits = instance.choices, []
        if max_pmus is not None:
            limits.append(
                (instance.is_pmu.astype(np.int64), max_pmus - len(instance.problem.pinned))
            )
        if budget is not None:
            units = exact_amount(budget) // instance.unit
            limits.append((choices.costs, units - choices.cost(choices.fixed)))
        charges = np.array([line * ~choices.fixed for line, _ in limits])
        room = [min(most, int(line.sum())) for line, most in limits]
        return cls(charges, np.array(room, np.int64))

    @property
    def prices(self) -> Floats:
        """The share of the limits that each column takes: never quite 0, so that it can divide."""
        return (self.charges / np.maximum(self.room, 1)[:, None]).sum(axis=0) + 1e-18

    @property
    def coarse(self) -> "Limits":
        """With amounts of very many digits rounded down, which loses no purchase."""
        shifts = np.array([max(room.bit_length() - RESOLUTION, 0) for room in self.room.tolist()])
        return Limits(self.charges >> shifts[:, None], self.room >> shifts)

    def left(self, placement: Mask) -> Ints:
        return self.room - self.charges @ placement

    def affordable(self, left: Ints) -> Mask:
        """The columns that this much can pay for."""
        return np.asarray((self.charges <= left[:, None]).all(axis=0))

    def inequalities(self, usable: Mask) -> Inequalities:
        columns = Ragged.of([np.flatnonzero(usable & (line > 0)) for line in self.charges])
        return Inequalities(columns, -self.charges[columns.owners, columns.items], -self.room)
