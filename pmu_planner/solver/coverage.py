"""The compiled view of one placement: what it observes, and the forts that it misses."""

from collections.abc import Callable, Iterator
from copy import copy

import numpy as np

from pmu_planner.arrays import Floats, Ints, Mask, Ragged
from pmu_planner.model import Rule
from pmu_planner.solver.forts import Forts
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.kernels import propagation, reductions, separation
from pmu_planner.solver.kernels.special_forts import special_forts
from pmu_planner.solver.kernels.state import BUS, MATCH, NONE, TALLY, State

Expired = Callable[[], bool]


def never() -> bool:
    return False


class Coverage:
    """A placement that can be changed cheaply. It starts empty, and serves one thread."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        size = instance.size
        around = instance.views.items.copy()
        self.state = _new_state(instance, around)
        self._probe = _new_state(instance, around)
        buses = self.state.buses
        buses["dark"], buses["required"] = True, instance.required
        buses["unknowns"] = instance.views.sizes
        self.state.tally["missing"] = instance.required.sum()
        if self.state.tally["joint"]:
            propagation.match_all(self.state, np.arange(size))
        self._seeds = np.empty(size, np.int64)
        room = 3 * size + 1
        self._finds = separation.Finds(*(np.zeros(length, np.int64) for length in (1, *[room] * 4)))

    def twin(self) -> "Coverage":
        """A copy that moves on its own. The two share scratch space, so also their thread."""
        twin, state = copy(self), self.state
        twin.state = state._replace(buses=state.buses.copy(), tally=state.tally.copy())
        return twin

    @property
    def placement(self) -> Mask:
        return self.state.buses["placed"].copy()

    @property
    def dark(self) -> Mask:
        return self.state.buses["dark"].copy()

    @property
    def missing(self) -> int:
        """How many required buses are dark, failures aside."""
        return int(self.state.tally["missing"][0])

    def move_to(self, placement: Mask) -> None:
        propagation.move_to(self.state, placement)

    def gains(self, sites: Ints) -> Ints:
        """For each site, the required buses that adding its PMU gains, or removing it loses."""
        gains = np.empty(len(sites), np.int64)
        propagation.trial_gains(self.state, sites, gains)
        return gains

    def needed(self, sites: Ints, *, put_back: bool, expired: Expired = never) -> Mask:
        """Which of these PMUs would be missed, failures aside. See `drop_needless`."""
        needed = np.zeros(self.instance.size, np.bool_)
        _in_slices(
            lambda rest: reductions.drop_needless(self.state, rest, needed, put_back),
            sites,
            expired,
        )
        return needed

    def undominated(self, allowed: Mask, costs: Ints, expired: Expired = never) -> Mask:
        """The allowed sites that can add something which no other, at no more cost, adds too."""
        allowed, sites = allowed.copy(), np.flatnonzero(allowed)
        # Cheap and well-connected sites dominate most, and a dominated site need not be tried.
        order = sites[np.lexsort((-self.instance.views.sizes[sites], costs[sites]))]
        _in_slices(
            lambda rest: reductions.drop_dominated(self.state, rest, costs, allowed), order, expired
        )
        return allowed

    def special_forts(self) -> Forts:
        special_forts(self.state, self._probe, self._finds)
        return self._take(in_outage=False)

    def mend(
        self, allowed: Mask, prices: Floats, rng: np.random.Generator, expired: Expired
    ) -> Forts | None:
        """Add allowed PMUs until the placement works, and return the fort that called for each.

        Returns None if time runs out first. With every allowed site added, it must work.
        """
        found, allowed = [], allowed.copy()
        for cases, in_outage in self._cases(rng):
            done = 0
            while done < len(cases):
                if expired():
                    return None
                done += separation.mend_cases(
                    self.state,
                    self._probe,
                    cases[done:],
                    prices,
                    allowed,
                    self._finds,
                    self._seeds,
                )
                found.append(self._take(in_outage))
        return Forts.join(found)

    def _cases(self, rng: np.random.Generator) -> Iterator[tuple[Ints, bool]]:
        buses = self.state.buses
        if self.missing:
            dark = rng.permutation(np.flatnonzero(buses["dark"] & buses["required"]))
            yield np.column_stack([dark, np.full(len(dark), NONE)]), False
        if self.instance.demand > 1:
            # A PMU added for another's loss is never needed without a loss, so this list is whole.
            placed = rng.permutation(np.flatnonzero(buses["placed"]))
            yield np.column_stack([placed, placed]), False
        if len(self.instance.outages):
            yield rng.permutation(self.instance.outages), True

    def forts_holding(
        self,
        targets: Ints,
        allowed: Mask,
        failure: tuple[int, int] = (NONE, NONE),
        expired: Expired = never,
    ) -> Forts:
        """For each target that is dark, in order, a small fort that holds it.

        `failure` is (site, site) for the loss of a placed PMU, or the ends of an edge that is out.
        """
        found, case = [], np.array(failure, np.int64)

        def search(rest: Ints) -> int:
            done = separation.forts_holding(
                self.state, self._probe, case, rest, allowed, self._finds
            )
            found.append(self._take(in_outage=failure[0] != failure[1]))
            return done

        _in_slices(search, targets, expired)
        return Forts.join(found)

    def _take(self, in_outage: bool) -> Forts:
        finds = self._finds
        count, finds.found[0] = finds.found[0], 0
        members, rows = (
            Ragged(starts[: count + 1].copy(), items[: starts[count]].copy())
            for starts, items in (finds[1:3], finds[3:5])
        )
        return Forts(members, rows, np.full(count, in_outage))


def _in_slices(work: Callable[[Ints], int], items: Ints, expired: Expired) -> None:
    """Call a kernel that pauses on what it has left, at least once, until done or out of time."""
    items = items[work(items) :]
    while len(items) and not expired():
        items = items[work(items) :]


def _new_state(instance: Instance, around: Ints) -> State:
    """A state in which every bus is observed."""
    size, rule = instance.size, instance.problem.rule
    buses, tally = np.zeros(size, BUS), np.zeros(1, TALLY)
    buses["first"], buses["last"] = instance.views.starts[:-1], instance.views.starts[1:]
    buses["source"] = buses["reveals"] = NONE
    buses["equation"] = instance.equation
    tally["joint"] = joint = rule is Rule.ZERO_INJECTION_JOINT
    tally["reveals_itself"] = joint or rule is Rule.ZERO_INJECTION
    matching = np.zeros(size if joint else 0, MATCH)
    return State(
        buses, around, tally, np.empty(size, np.int64), np.empty(size + 2, np.int64), matching
    )
