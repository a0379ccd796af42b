"""The one interface through which anything that a plan must do gives rows."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.setcover import Links


class Rows(NamedTuple):
    """Every plan has at least each row's demand of its columns."""

    columns: Ragged
    """Barred ones too, so that a row stays true when pins, bans and costs change."""
    demands: Ints
    buses: Ragged
    """The buses for whose sake each row is there: for observation, its fort."""

    @classmethod
    def join(cls, parts: Sequence["Rows"]) -> "Rows":
        parts = [part for part in parts if part.size]
        if not parts:
            return _NO_ROWS
        if len(parts) == 1:
            return parts[0]
        columns, demands, buses = zip(*parts, strict=True)
        return cls(Ragged.join(columns), np.concatenate(demands), Ragged.join(buses))

    @property
    def size(self) -> int:
        return len(self.demands)

    def select(self, chosen: Mask) -> "Rows":
        return Rows(self.columns.select(chosen), self.demands[chosen], self.buses.select(chosen))


_NO_ROWS = Rows(Ragged.empty(0), np.zeros(0, np.int64), Ragged.empty(0))


class Means(NamedTuple):
    """What a requirement has to work with in one round."""

    allowed: Mask
    prices: Floats
    """The costs, varied a little from round to round."""
    links: Links | None
    """`Basket` adds columns within them."""
    rng: np.random.Generator
    expired: Callable[[], bool]
    thorough: bool
    """The solve has gone on for long enough that a search for better rows can pay."""


class Separation(NamedTuple):
    rows: Rows
    """Rows that the candidate misses. There is one at least if it fails beyond all rounding."""
    selection: Mask
    """The candidate with allowed columns added."""
    complete: bool
    """That selection meets the requirement."""


class Requirement(Protocol):
    """Anything that more columns can only help. That is why requirements combine freely."""

    @property
    def relies_on(self) -> Mask | bool:
        """The columns that it may need although they add nothing to what is observed."""

    def first_rows(self) -> Rows:
        """The rows that are known before any candidate."""

    def separate(self, candidate: Mask, means: Means) -> Separation | None:
        """None if time runs out."""
