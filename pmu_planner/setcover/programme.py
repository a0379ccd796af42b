"""A 0-1 programme in whole numbers: the form in which CP-SAT and the certificate take a model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.setcover.kernels.certificate import certified_bound
from pmu_planner.setcover.kernels.duals import relax
from pmu_planner.setcover.kernels.matrix import Matrix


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


class Programme(NamedTuple):
    """Choose the columns of least cost that meet the rows."""

    rows: Inequalities
    costs: Ints

    def only(self, rows: Mask, columns: Mask) -> "Programme":
        """These rows, which hold only these columns, with the columns numbered anew."""
        lists, coefficients, demands = self.rows
        kept, numbers = lists.select(rows), np.cumsum(columns) - 1
        terms = Ragged(kept.starts, numbers[kept.items]), coefficients[rows[lists.owners]]
        return Programme(Inequalities(*terms, demands[rows]), self.costs[columns])

    def duals(self, steps: int, goal: int) -> Floats:
        """Near those of the linear relaxation, after so many steps or on a bound of `goal`.

        They are floating-point advice. Only `bound` makes a bound of them.
        """
        columns, coefficients, demands = self.rows
        matrix = Matrix(columns.starts, columns.items, demands, self.costs)
        return relax(matrix, coefficients, goal, steps)

    def bound(self, duals: Floats) -> int:
        """What these duals, one for each row, prove exactly. No cost may be negative."""
        columns, coefficients, demands = self.rows
        return certified_bound(
            columns.starts, columns.items, coefficients, demands, self.costs, duals
        )
