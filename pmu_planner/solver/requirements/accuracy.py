"""The requirement of an accuracy target: no needed bus has a larger expected error.

Readings only ever lower an error. So if a bus misses the target with some set of columns, every
plan has a column from outside that set, and the larger the set, the shorter that row.
"""

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged, distinct
from pmu_planner.electrical import needed_errors, within_target
from pmu_planner.electrical.information import Information, Offer
from pmu_planner.electrical.measurements import Kind, Measurements, Readings
from pmu_planner.setcover import Basket
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import GUESS, TARGET, Rows
from pmu_planner.solver.requirements.requirement import Context, Separation

MARGIN = 1e-5
"""A row cuts off only what misses the target by this share of it, far more than rounding can."""
SAFETY, LEAST_MARGIN = 1000, 1e-8
"""Or by this many times the most that two calculations differ at any bus, down to that share."""
CLOSE = 1e-4
"""A selection that comes this close to the target is put to the check that every plan passes."""


class Shortfall(NamedTuple):
    bus: int
    limit: float
    """Its rows cut off what leaves its error above this."""
    sure: bool = True
    """The limit is above the target by a margin."""


def _beyond(errors: Floats, target: float, margin: float) -> list[Shortfall]:
    # With room to spare, so that the same sum in another order is above the limit too.
    short = np.flatnonzero(errors > target * (1 + 1.1 * margin))
    worst_first = short[np.argsort(-errors[short], kind="stable")].tolist()
    return [Shortfall(bus, target * (1 + margin)) for bus in worst_first]


class Accuracy:
    """A selection that misses the target by less than the margin is repaired, but gives no row."""

    relies_on = True

    def __init__(self, instance: Instance, target: float) -> None:
        self.withheld = False
        """The latest selection was such a one."""
        self.doubtful = False
        """Once this is set, such a selection gives a row too, and bounds prove nothing."""
        self._instance, self._target = instance, target
        columns, model = instance.columns, Measurements(instance.problem)
        readings = Readings.join(
            Readings.of(Kind.VOLTAGE, columns.buses[: columns.pmus]),
            model.currents(columns.buses, columns.readings),
        )
        owners = np.concatenate([np.arange(columns.pmus), columns.readings.owners])
        self._offer = Offer(model, readings, owners, len(instance.choices.costs))
        self._readings = np.zeros_like(instance.choices.costs)
        self._readings[: len(columns)] = (columns.buses << 32) + columns.circuits
        """Equal for columns that read the same, as those of two PMUs at a bus do."""
        self._whole, self._ball = Information(self._offer), Information(self._offer)

    def first_rows(self) -> Rows:
        return Rows.join([])

    def separate(self, candidate: Mask, context: Context) -> Separation | None:
        basket, whole = Basket(candidate, context.links), self._whole
        whole.start(candidate)
        found: list[tuple[Ints, int, int]] = []
        complete, self.withheld = True, False
        while complete and (short := self._short(basket.chosen, context.may_keep)):
            for shortfall in short:
                while whole.error(shortfall.bus) > shortfall.limit:
                    if context.expired():
                        return None
                    row, cause, is_repaired = self._repair(shortfall, basket, context)
                    if shortfall.sure or self.doubtful:
                        found.append((np.sort(row), shortfall.bus, cause))
                    else:
                        self.withheld = True
                    if not is_repaired:
                        complete = False
                        break
        buses, causes = np.array([one[1:] for one in found], np.int64).reshape(-1, 2).T
        columns = Ragged.of(one[0] for one in found)
        rows = Rows(columns, np.ones_like(causes), Ragged.singles(buses), causes)
        return Separation(rows, basket.chosen, complete)

    def is_met_by(self, selection: Mask) -> bool:
        self._whole.start(selection)
        return not self._short(selection, lambda _: True)

    def remedies(self, bus: int, selection: Mask, allowed: Mask) -> Ints:
        """The allowed columns of which a short bus needs one. None, if all of them are too few."""
        self._whole.start(selection)
        limit = min(self._target, self._whole.error(bus) * (1 - MARGIN))
        row = self._row(self._whole.by_influence(bus), limit, selection, allowed)
        assert row is not None
        return row[allowed[row]]

    def _short(self, selection: Mask, may_keep: Callable[[Mask], bool]) -> list[Shortfall]:
        """The buses that miss the target, the worst first."""
        target, errors = self._target, self._whole.errors_above(self._target * (1 - CLOSE))
        if (short := _beyond(errors, target, MARGIN)) or not errors.any():
            return short
        if not may_keep(selection):
            return []
        checked = needed_errors(self._instance.problem, self._instance.placement_of(selection))
        if within_target(checked.max(), target):
            return []
        # A target that equals a PMU's own error is often missed by a hair, and yet beyond doubt.
        errors, compared = self._whole.errors_above(0), checked > 0
        rounding = np.abs(errors[compared] / checked[compared] - 1).max()
        bus = int(checked.argmax())
        return _beyond(errors, target, max(LEAST_MARGIN, SAFETY * rounding)) or [
            Shortfall(bus, self._whole.error(bus) * (1 - MARGIN), sure=False)
        ]

    def _repair(
        self, shortfall: Shortfall, basket: Basket, context: Context
    ) -> tuple[Ints, int, bool]:
        """Add a column for a short bus. Returns the row, its cause, and whether one was added."""
        (bus, limit, sure), chosen, allowed = shortfall, basket.chosen, context.allowed
        guessing = context.guessing if sure else None
        nearest = self._whole.by_influence(bus)
        most = self._instance.tuning.guessing_ball if guessing else len(nearest)
        if (row := self._row(nearest, limit, chosen, allowed, most)) is None:
            assert guessing is not None
            guess = self._guess(nearest, limit, chosen, allowed, guessing.incumbent)
            if self._add_best(bus, guess, basket, context):
                return guess, GUESS, True
            row = self._row(nearest, limit, chosen, allowed)
        assert row is not None
        return row, TARGET, self._add_best(bus, row, basket, context)

    def _row(
        self, nearest: Ints, limit: float, selection: Mask, allowed: Mask, most: float = np.inf
    ) -> Ints | None:
        """The columns of which the first bus needs one more, the most helpful first.

        The voltages outside a *ball* count as known, which no PMUs could better. The columns inside
        are then added, the least telling first, for as long as the bus stays short. None if that
        takes a ball of more than `most` buses.
        """
        offer, ball, bus = self._offer, self._ball, int(nearest[0])
        present, size = offer.with_standing(selection), self._instance.tuning.first_ball
        while True:
            groups = distinct(offer.touching.take(nearest[:size]).items)
            ball.start_within(nearest[:size], groups[present[groups]])
            if ball.error(bus) > limit or size >= len(nearest):
                break
            if size >= most:
                return None
            size *= 2
        trials = groups[~present[groups]]
        # Columns that nobody may choose come last, since they lengthen no row of the master.
        trials = trials[np.lexsort((ball.worth(bus, trials), ~allowed[trials]))]
        errors = ball.add_while_above(bus, limit, trials)
        return trials[np.argsort(errors, kind="stable")[: (errors <= limit).sum()]]

    def _guess(
        self, nearest: Ints, limit: float, selection: Mask, allowed: Mask, incumbent: Mask | None
    ) -> Ints:
        """The columns nearby that would each take the bus a good part of the way.

        Where an error comes from far and wide, its true row holds half the grid, and says nothing.
        """
        tuning, lacking, bus = self._instance.tuning, allowed & ~selection, int(nearest[0])
        near = self._offer.touching.take(nearest[: tuning.guess_near]).items
        near = distinct(near[near < len(lacking)])
        trials, gains = self._by_gain(bus, near[lacking[near]])
        wanted = min(limit**-2 - self._whole.error(bus) ** -2, gains.max(initial=0))
        guess = trials[gains >= tuning.good_part * wanted]
        if incumbent is not None and not incumbent[guess].any():
            guess = np.append(guess, self._by_gain(bus, np.flatnonzero(incumbent & lacking))[0][:1])
        return guess

    def _by_gain(self, bus: int, columns: Ints) -> tuple[Ints, Floats]:
        """These columns, and what each alone adds to the bus's precision, the most first."""
        _, firsts, places = np.unique(self._readings[columns], True, True)
        errors = self._whole.errors_with(bus, Ragged.singles(columns[firsts]))[places]
        order = np.argsort(errors, kind="stable")
        return columns[order], errors[order] ** -2 - self._whole.error(bus) ** -2

    def _add_best(self, bus: int, row: Ints, basket: Basket, context: Context) -> bool:
        """Add the column of the row that takes the bus furthest for its price, if one can be."""
        possible = filter(None, map(basket.needs, row[context.allowed[row]].tolist()))
        if not (options := list(islice(possible, self._instance.tuning.accuracy_options))):
            return False
        trials, error = Ragged.of(options), self._whole.error(bus)
        after = np.maximum(self._whole.errors_with(bus, trials), self._target * (1 - CLOSE))
        prices = np.add.reduceat(context.prices[trials.items], trials.starts[:-1])
        best = int(((after**-2 - error**-2) / prices).argmax())
        basket.add(options[best][0])
        self._whole.add(trials[best])
        return True
