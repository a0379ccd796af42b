"""The rows of the master, over the columns of an instance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged

INTACT, TARGET, SITING = NONE, -2, -3
GUESS = -4
"""The cause of a row that only steers local search. Some plans may miss it."""


class Rows(NamedTuple):
    """Every plan has at least each row's demand of its columns."""

    columns: Ragged
    """Barred ones too, so that a row stays true when pins, bans and costs change."""
    demands: Ints
    buses: Ragged
    """The buses for whose sake each row is there: for observation, its fort."""
    causes: Ints
    """`INTACT`, `TARGET`, `SITING` or a failure, as numbered by the instance that found the row."""

    @classmethod
    def single(cls, columns: Ragged, buses: Ragged, cause: int = INTACT) -> "Rows":
        """Rows that ask for one column each."""
        return cls(columns, np.ones(len(columns), np.int64), buses, np.full(len(columns), cause))

    @classmethod
    def join(cls, parts: Sequence["Rows"]) -> "Rows":
        parts = [part for part in parts if part.size]
        if not parts:
            return _NO_ROWS
        if len(parts) == 1:
            return parts[0]
        columns, demands, buses, causes = zip(*parts, strict=True)
        return cls(
            Ragged.join(columns),
            np.concatenate(demands),
            Ragged.join(buses),
            np.concatenate(causes),
        )

    @property
    def size(self) -> int:
        return len(self.demands)

    def without_guesses(self) -> "Rows":
        is_guess = self.causes == GUESS
        return self.select(~is_guess) if is_guess.any() else self

    def select(self, chosen: Mask) -> "Rows":
        return Rows(
            self.columns.select(chosen),
            self.demands[chosen],
            self.buses.select(chosen),
            self.causes[chosen],
        )


_NO_ROWS = Rows.single(Ragged.empty(0), Ragged.empty(0))
