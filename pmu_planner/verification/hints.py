"""What the solver suggests as rows. Buses and circuits go by their places in the grid."""

from typing import NamedTuple

from pmu_planner.model import FailureKind

Failed = tuple[FailureKind, int] | None
"""A branch outage with its circuit, or another kind with its place in `Problem.outages`."""

Item = tuple[int, int, int | None]
"""A bus, which of its PMUs (from 0, an installed one first), and a circuit for one wire."""


class FortHint(NamedTuple):
    """These buses may be a fort, of the whole grid or after a failure."""

    buses: frozenset[int]
    failed: Failed = None


class ItemHint(NamedTuple):
    """Every plan may need one of these."""

    items: frozenset[Item]


Hint = FortHint | ItemHint
