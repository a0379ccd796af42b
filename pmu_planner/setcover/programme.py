"""A 0-1 programme in whole numbers: the form in which CP-SAT and the certificate take a model."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.setcover.kernels.certificate import certified_bound
from pmu_planner.setcover.kernels.duals import Points, Terms, relax

SLICE = 20_000_000
"""Terms that the relaxation may read between two looks at the clock."""


class Inequalities(NamedTuple):
    """In each row, the coefficients of the chosen columns add up to at least the demand."""

    columns: Ragged
    coefficients: Ints
    """Along `columns.items`."""
    demands: Ints

    @classmethod
    def covering(cls, columns: Ragged, demands: Ints) -> "Inequalities":
        return cls(columns, np.ones_like(columns.items), demands)

    @classmethod
    def implications(cls, causes: Ints, effects: Ints) -> "Inequalities":
        """Choosing a cause takes choosing its effect."""
        pairs = Ragged(2 * np.arange(len(causes) + 1), np.column_stack([causes, effects]).ravel())
        return cls(pairs, np.tile([-1, 1], len(causes)), np.zeros(len(causes), np.int64))

    @classmethod
    def join(cls, parts: Sequence["Inequalities"]) -> "Inequalities":
        columns, coefficients, demands = zip(*parts, strict=True)
        return cls(Ragged.join(columns), np.concatenate(coefficients), np.concatenate(demands))

    def with_column(self, columns: Ints, coefficients: Ints) -> "Inequalities":
        """Each row with one more term."""
        starts, items = self.columns.starts, self.columns.items
        return Inequalities(
            Ragged(starts + np.arange(len(starts)), np.insert(items, starts[:-1], columns)),
            np.insert(self.coefficients, starts[:-1], coefficients),
            self.demands,
        )

    def without_empty_rows(self) -> "Inequalities | None":
        """None if one of those cannot be met."""
        (lists, coefficients, demands), filled = self, self.columns.sizes > 0
        if (demands[~filled] > 0).any():
            return None
        return Inequalities(lists.select(filled), coefficients, demands[filled])


class Relaxation(NamedTuple):
    bound: int
    """Proved exactly. The rest is floating-point advice."""
    duals: Floats
    shares: Floats
    """How much of each column is taken."""


class Programme(NamedTuple):
    """Choose the columns of least cost that meet the rows."""

    rows: Inequalities
    costs: Ints

    def only(self, rows: Mask) -> "Programme":
        lists, coefficients, demands = self.rows
        kept = Inequalities(lists.select(rows), coefficients[rows[lists.owners]], demands[rows])
        return Programme(kept, self.costs)

    def among(self, columns: Mask) -> "Programme | None":
        """With no other columns chosen, and these numbered anew. None if a row then fails."""
        lists, coefficients, demands = self.rows
        terms, numbers = columns[lists.items], np.cumsum(columns) - 1
        kept = lists.keep(terms)
        rows = Inequalities(Ragged(kept.starts, numbers[kept.items]), coefficients[terms], demands)
        return (left := rows.without_empty_rows()) and Programme(left, self.costs[columns])

    def relaxation(
        self,
        steps: int,
        goal: int,
        expired: Callable[[], bool] = lambda: False,
        *,
        start: Relaxation | None = None,
        pace: float = 1.0,
    ) -> Relaxation:
        """Near the linear relaxation's optimum, after so many steps or on a bound of `goal`.

        `start` may lack the last rows. A higher `pace` suits duals that are large beside the costs.
        """
        (columns, coefficients, demands), costs = self
        places = columns.starts.astype(np.uint32), columns.items.astype(np.uint32)
        terms = Terms(*places, coefficients.astype(np.float32), demands, costs)
        shares, duals = np.zeros(len(costs)), np.zeros(len(demands))
        if start is not None:
            shares[:], duals[: len(start.duals)] = start.shares, start.duals
        points = Points(shares, shares.copy(), duals, duals.copy())
        stride = 1 + SLICE // (len(coefficients) + 1)
        for first in range(0, steps, stride):
            if relax(terms, points, pace, goal, first, min(first + stride, steps)) or expired():
                break
        return Relaxation(self.bound(points.best_duals), points.best_duals, points.means)

    def bound(self, duals: Floats) -> int:
        """What these duals, one for each row, prove exactly."""
        columns, coefficients, demands = self.rows
        return certified_bound(
            columns.starts, columns.items, coefficients, demands, self.costs, duals
        )
