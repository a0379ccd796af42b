"""The requirement of an accuracy target: no needed bus has a larger expected error.

Readings only ever lower an error. So if a bus misses the target with some set of columns, every
plan has a column from outside that set, and the larger the set, the shorter that row.
"""

from itertools import islice

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.electrical import needed_errors, within_target
from pmu_planner.electrical.information import Information, Offer
from pmu_planner.electrical.measurements import Kind, Measurements, Readings
from pmu_planner.errors import listing
from pmu_planner.plan import Conflict
from pmu_planner.setcover import Basket
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.requirement import Means, Rows, Separation
from pmu_planner.wording import percent

MARGIN = 1e-5
"""A row cuts off only what misses the target by this share of it, far more than rounding can."""
CLOSE = 1e-3
"""A selection that comes this close to the target is put to the check that every plan passes."""
FIRST_BALL, GROWTH = 16, 2
"""The buses around a short one that are looked at first, and the factor by which they grow."""
OPTIONS = 16
"""A repair weighs this many columns of a row."""


class Accuracy:
    relies_on = True

    def __init__(self, instance: Instance, target: float) -> None:
        self.doubtful = False
        """A row has cut off a selection that misses by less than the margin."""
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

    def separate(self, candidate: Mask, means: Means) -> Separation | None:
        basket, whole = Basket(candidate, means.links), self._whole
        whole.start(candidate)
        rows: list[Ints] = []
        buses: list[int] = []
        complete = True
        while complete and (short := self._short(basket.chosen)):
            for bus, limit in short:
                while (error := whole.error(bus)) > limit:
                    if means.expired():
                        return None
                    row = self._row(bus, limit, basket.chosen, means.allowed)
                    rows.append(np.sort(self._without_children(row)))
                    buses.append(bus)
                    if not self._mend(bus, error, row, basket, means):
                        complete = False
                        break
        demands, sakes = np.ones(len(rows), np.int64), Ragged.singles(np.array(buses, np.int64))
        return Separation(Rows(Ragged.of(rows), demands, sakes), basket.chosen, complete)

    def remedies(self, bus: int, selection: Mask, allowed: Mask) -> Ints:
        """The allowed columns of which a short bus needs one. None, if all of them are too few."""
        self._whole.start(selection)
        limit = min(self._target, self._whole.error(bus) * (1 - MARGIN))
        row = self._row(bus, limit, selection, allowed)
        return row[allowed[row]]

    def _short(self, selection: Mask) -> list[tuple[int, float]]:
        """The buses that miss the target, the worst first, each with the limit for its rows."""
        errors, limit = self._whole.errors_above(self._target * (1 - CLOSE)), self._target
        limit *= 1 + MARGIN
        # With room to spare, so that the same sum in another order is above the limit too.
        if len(short := np.flatnonzero(errors > limit * (1 + MARGIN / 10))):
            return [(bus, limit) for bus in short[np.argsort(-errors[short])].tolist()]
        if not errors.any():
            return []
        checked = needed_errors(self._instance.problem, self._instance.placement_of(selection))
        if within_target(checked.max(), self._target):
            return []
        self.doubtful, bus = True, int(checked.argmax())
        return [(bus, self._whole.error(bus) * (1 - MARGIN))]

    def _row(self, bus: int, limit: float, selection: Mask, allowed: Mask) -> Ints:
        """The columns of which the bus needs one, beside this selection, the most helpful first.

        All voltages outside a ball count as known, which no PMUs out there could better. The
        columns inside are then added from the rim inwards, for as long as the bus stays short.
        """
        offer, ball = self._offer, self._ball
        present = offer.with_standing(selection)
        nearest, size = offer.model.state.outwards(bus), FIRST_BALL
        while True:
            groups, firsts = np.unique(offer.touching.take(nearest[:size]).items, return_index=True)
            ball.start_within(nearest[:size], groups[present[groups]])
            if ball.error(bus) > limit or size >= len(nearest):
                break
            size *= GROWTH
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

    def _mend(self, bus: int, error: float, row: Ints, basket: Basket, means: Means) -> bool:
        """Add the column of the row that takes the bus furthest for its price, if one can be."""
        possible = filter(None, map(basket.needs, row[means.allowed[row]].tolist()))
        if not (options := list(islice(possible, OPTIONS))):
            return False
        trials = Ragged.of(options)
        after = np.maximum(self._whole.errors_with(bus, trials), self._target * (1 - CLOSE))
        prices = np.add.reduceat(means.prices[trials.items], trials.starts[:-1])
        best = int(((after**-2 - error**-2) / prices).argmax())
        basket.add(options[best][0])
        self._whole.add(trials[best])
        return True


def accuracy_conflict(instance: Instance, target: float, everywhere: Mask) -> Conflict | None:
    """The buses that miss the target even with every column that may be chosen."""
    problem, grid, columns = instance.problem, instance.problem.grid, instance.columns
    if problem.error <= target and everywhere[: len(grid.buses)][problem.required].all():
        return None  # No estimate is worse than the bus's own PMU.
    errors = needed_errors(problem, instance.placement_of(everywhere))
    if within_target(errors.max(), target):
        return None
    ranked = np.argsort(-errors, kind="stable").tolist()
    short = [bus for bus in ranked if not within_target(errors[bus], target)]
    best = tuple((grid.ids[bus], float(errors[bus])) for bus in short)
    liftable = np.zeros_like(everywhere)
    forbidden = grid.mask(problem.forbidden) & ~problem.scope.closed.mask
    liftable[: len(columns)] = np.append(forbidden, False)[columns.buses]
    bans: tuple[str, ...] = ()
    if liftable.any():
        remedies = Accuracy(instance, target).remedies(short[0], everywhere, liftable)
        bans = grid.ids_of(np.unique(columns.buses[remedies]))
    reach = listing(
        f"{percent(error) if error < np.inf else 'undetermined'} at bus {bus}"
        for bus, error in best
    )
    cause = (
        f"No plan keeps every expected error within {percent(target)}. Even with PMUs wherever "
        f"they may go, the best is {reach}."
    )
    return Conflict(grid.ids_of(short), bans, cause=cause, best_errors=best)
