"""Forts with their rows, as separation finds them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Mask, Ragged


class Forts(NamedTuple):
    members: Ragged
    rows: Ragged
    """Whole closed neighbourhoods, so that they stay true when pins, bans and costs change."""
    in_outage: Mask
    """The forts of the grid less one edge. One PMU in their row is enough."""

    @classmethod
    def join(cls, parts: Sequence["Forts"]) -> "Forts":
        if not parts:
            return cls(Ragged.of(), Ragged.of(), np.zeros(0, np.bool_))
        if len(parts) == 1:
            return parts[0]
        members, rows, in_outage = zip(*parts, strict=True)
        return cls(Ragged.join(members), Ragged.join(rows), np.concatenate(in_outage))

    def select(self, chosen: Mask) -> "Forts":
        return Forts(self.members.select(chosen), self.rows.select(chosen), self.in_outage[chosen])
