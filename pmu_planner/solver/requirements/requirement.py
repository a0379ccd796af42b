"""The one interface through which anything that a plan must do gives rows."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from pmu_planner.arrays import Floats, Mask
from pmu_planner.forts import Additions
from pmu_planner.setcover import Links
from pmu_planner.solver.encoding.rows import Rows


class Guessing(NamedTuple):
    """Leave to give a guess in place of a row that would be slow to find, and long."""

    incumbent: Mask | None
    """The guess should not rule it out."""


class Context(NamedTuple):
    """What a requirement may use in one round."""

    allowed: Mask
    prices: Floats
    """The costs, varied a little from round to round."""
    links: Links | None
    """`Basket` adds columns within them."""
    rng: np.random.Generator
    expired: Callable[[], bool]
    guessing: Guessing | None = None
    may_keep: Callable[[Mask], bool] = lambda _: True
    """If a repair is too expensive to become the plan, it is spared the slowest checks."""

    @property
    def additions(self) -> Additions:
        return Additions(self.allowed, self.prices, self.links)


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

    def separate(self, candidate: Mask, context: Context) -> Separation | None:
        """None if time runs out."""
