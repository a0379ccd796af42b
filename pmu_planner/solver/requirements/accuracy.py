"""The requirement of an accuracy target: no needed bus has a larger expected error.

Readings only ever lower an error. So if a bus misses the target with some set of columns, every
plan has a column from outside that set, and the larger the set, the shorter that row.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import NONE, Floats, Ints, Mask, Ragged
from pmu_planner.electrical import needed_errors, within_target
from pmu_planner.electrical.information import Information, Offer
from pmu_planner.electrical.measurements import Kind, Measurements, Readings
from pmu_planner.setcover import Basket
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import TARGET, Rows
from pmu_planner.solver.requirements.requirement import Context, Separation

MARGIN = 1e-5
"""A row cuts off only what misses the target by this share of it, far more than rounding can."""
SAFETY, LEAST_MARGIN = 1000, 1e-8
"""Or by this many times the most that two calculations differ at any bus, down to that share."""
CLOSE = 1e-3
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
        self._whole, self._ball = Information(self._offer), Information(self._offer)

    def first_rows(self) -> Rows:
        return Rows.join([])

    def separate(self, candidate: Mask, context: Context) -> Separation | None:
        basket, whole = Basket(candidate, context.links), self._whole
        whole.start(candidate)
        rows: list[Ints] = []
        buses: list[int] = []
        complete, self.withheld = True, False
        while complete and (short := self._short(basket.chosen)):
            for bus, limit, sure in short:
                while (error := whole.error(bus)) > limit:
                    if context.expired():
                        return None
                    row = self._row(bus, limit, basket.chosen, context.allowed)
                    if sure or self.doubtful:
                        rows.append(np.sort(self._without_children(row)))
                        buses.append(bus)
                    else:
                        self.withheld = True
                    if not self._repair(bus, error, row, basket, context):
                        complete = False
                        break
        sakes = Ragged.singles(np.array(buses, np.int64))
        return Separation(Rows.single(Ragged.of(rows), sakes, TARGET), basket.chosen, complete)

    def remedies(self, bus: int, selection: Mask, allowed: Mask) -> Ints:
        """The allowed columns of which a short bus needs one. None, if all of them are too few."""
        self._whole.start(selection)
        limit = min(self._target, self._whole.error(bus) * (1 - MARGIN))
        row = self._row(bus, limit, selection, allowed)
        return row[allowed[row]]

    def _short(self, selection: Mask) -> list[Shortfall]:
        """The buses that miss the target, the worst first."""
        target, errors = self._target, self._whole.errors_above(self._target * (1 - CLOSE))
        if (short := _beyond(errors, target, MARGIN)) or not errors.any():
            return short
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

    def _row(self, bus: int, limit: float, selection: Mask, allowed: Mask) -> Ints:
        """The columns of which the bus needs one, beside this selection, the most helpful first.

        All voltages outside a ball count as known, which no PMUs out there could better. The
        columns inside are then added from the rim inwards, for as long as the bus stays short.
        """
        offer, ball = self._offer, self._ball
        present = offer.with_standing(selection)
        nearest, size = offer.model.state.outwards(bus), self._instance.tuning.first_ball
        while True:
            groups, firsts = np.unique(offer.touching.take(nearest[:size]).items, return_index=True)
            ball.start_within(nearest[:size], groups[present[groups]])
            if ball.error(bus) > limit or size >= len(nearest):
                break
            size *= 2
        trials, firsts = groups[~present[groups]], firsts[~present[groups]]
        # Columns that nobody may choose come last, since they lengthen no row of the master.
        trials = trials[np.lexsort((-firsts, ~allowed[trials]))]
        errors = ball.add_while_above(bus, limit, trials)
        return trials[np.argsort(errors, kind="stable")[: (errors <= limit).sum()]]

    def _without_children(self, row: Ints) -> Ints:
        """A column that comes only with another of the row adds nothing to it."""
        if (links := self._instance.choices.links) is None:
            return row
        implied, ancestors = np.zeros(len(row), np.bool_), links.parents[row]
        while (ancestors != NONE).any():
            implied |= np.isin(ancestors, row)
            ancestors = np.where(ancestors == NONE, NONE, links.parents[ancestors])
        return row[~implied]

    def _repair(self, bus: int, error: float, row: Ints, basket: Basket, context: Context) -> bool:
        """Add the column of the row that takes the bus furthest for its price, if one can be."""
        possible = filter(None, map(basket.needs, row[context.allowed[row]].tolist()))
        if not (options := list(islice(possible, self._instance.tuning.accuracy_options))):
            return False
        trials = Ragged.of(options)
        after = np.maximum(self._whole.errors_with(bus, trials), self._target * (1 - CLOSE))
        prices = np.add.reduceat(context.prices[trials.items], trials.starts[:-1])
        best = int(((after**-2 - error**-2) / prices).argmax())
        basket.add(options[best][0])
        self._whole.add(trials[best])
        return True
