"""The buses that a selection of columns observes, kept up to date as the selection changes."""

from collections.abc import Callable
from copy import copy

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.forts.incidence import Incidence
from pmu_planner.forts.kernels import propagation, reductions
from pmu_planner.forts.kernels.annealing import Annealing, anneal
from pmu_planner.forts.kernels.state import BUS, COLUMN, EQUATION, MATCH, TALLY, State, fill_tables
from pmu_planner.setcover import Exchange

Expired = Callable[[], bool]


def never() -> bool:
    return False


class ObservedSet:
    """It starts with no column placed, and serves one thread."""

    def __init__(self, incidence: Incidence) -> None:
        self.incidence = incidence
        self.all_observed = _new_state(incidence)
        """A state with nothing dark, in which a search can try out forts."""
        self.state = _copied(self.all_observed)
        propagation.darken_all(self.state, incidence.required)

    def copy(self) -> "ObservedSet":
        """A copy that moves on its own. The two share scratch space, so also their thread."""
        other = copy(self)
        other.state = _copied(self.state)
        return other

    @property
    def selection(self) -> Mask:
        return self.state.columns["placed"].copy()

    @property
    def missed(self) -> Mask:
        """The required buses that are dark, failures aside."""
        return self.state.buses["dark"] & self.incidence.required

    @property
    def missing(self) -> int:
        """How many are `missed`."""
        return int(self.state.tally["missing"][0])

    @property
    def sources(self) -> Ints:
        """For each bus that is inferred, the equation spent on it. `NONE` for the others."""
        buses = self.state.buses
        return np.where(buses["dark"], NONE, buses["source"])

    def move_to(self, selection: Mask) -> None:
        propagation.move_to(self.state, selection)

    def gains(self, groups: Ragged) -> Ints:
        """For each group of columns, the required buses that adding it gains, or removing loses."""
        gains = np.empty(len(groups), np.int64)
        propagation.trial_gains(self.state, groups.starts, groups.items, gains)
        return gains

    def anneal(self, annealing: Annealing, columns: Ints, expired: Expired = never) -> None:
        """One sweep over these columns. See `kernels.annealing`."""
        in_slices(lambda rest: anneal(self.state, annealing, rest), columns, expired)

    def needed(self, columns: Ints, *, put_back: bool, expired: Expired = never) -> Mask:
        """Which of these placed columns would be missed, failures aside. See `drop_needless`."""
        needed = np.zeros(len(self.state.columns), np.bool_)
        in_slices(
            lambda rest: reductions.drop_needless(self.state, rest, needed, put_back),
            columns,
            expired,
        )
        return needed

    def undominated(self, allowed: Mask, exchange: Exchange, expired: Expired = never) -> Mask:
        """The allowed columns that can add something which no other adds for as little."""
        allowed, columns = allowed.copy(), np.flatnonzero(allowed)
        # Cheap and well-connected columns dominate most, and a dominated one need not be tried.
        order = columns[
            np.lexsort((-self.incidence.measures.sizes[columns], exchange.prices[columns]))
        ]
        in_slices(
            lambda rest: reductions.drop_dominated(self.state, rest, exchange, allowed),
            order,
            expired,
        )
        return allowed


def in_slices(work: Callable[[Ints], int], items: Ints, expired: Expired) -> bool:
    """Call a kernel that pauses on what it has left, at least once. False if time runs out."""
    items = items[work(items) :]
    while len(items) and not expired():
        items = items[work(items) :]
    return not len(items)


def _new_state(incidence: Incidence) -> State:
    measures, equations, size = incidence.measures, incidence.equations, len(incidence.required)
    state = State(
        np.zeros(size, BUS),
        np.zeros(len(equations), EQUATION),
        np.zeros(len(measures), COLUMN),
        np.empty(2 * (len(measures.items) + len(equations.items)), np.uint32),
        np.zeros(1, TALLY),
        np.empty(size, np.int64),
        # A failure lists the buses of its changes behind those that it darkens.
        np.empty(size + len(measures.items) + 3 * len(equations.items), np.int64),
        np.zeros(size if incidence.joint else 0, MATCH),
    )
    fill_tables(state, measures.starts, measures.items, equations.starts, equations.items)
    state.equations["hidden"], state.equations["in_use"] = incidence.hidden, incidence.in_use
    state.tally["joint"] = incidence.joint
    return state


def _copied(state: State) -> State:
    """With records and a trail of its own. As bytes, records are copied many times faster."""
    names = ("buses", "equations", "columns", "tally", "trail")
    tables = {name: getattr(state, name) for name in names}
    return state._replace(
        **{name: table.view(np.uint8).copy().view(table.dtype) for name, table in tables.items()}
    )
