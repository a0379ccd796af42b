"""What one plan changes against the one before it."""

from collections import Counter
from typing import NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import Problem, tidy_cost
from pmu_planner.plan import Plan, Status
from pmu_planner.verdict import is_priced
from pmu_planner.wording import counted, money, the_bus

_MOST_NAMED = 4
_MOST_SHOWN = 12
"""A change at more buses than this is given in counts, with no bus numbers and no badges."""


class Change(NamedTuple):
    added: tuple[str, ...]
    """A bus stands here once for each PMU that it gains."""
    removed: tuple[str, ...]
    extra_cost: float | None
    """None where costs only count the PMUs, in either plan."""
    rewired: bool = False
    """All PMUs stay, but not all read the same circuits."""

    @property
    def is_large(self) -> bool:
        return len({*self.added, *self.removed}) > _MOST_SHOWN

    def __str__(self) -> str:
        """For example "+1 PMU: 69 and 12 added, 11 removed"."""
        more = len(self.added) - len(self.removed)
        # On its own, "2 added" would read as a count.
        alone = max(len(set(self.added)), len(set(self.removed))) == 1
        moves = [
            f"{counted(len(buses), 'PMU') if self.is_large else _places(buses, alone)} {verb}"
            for buses, verb in ((self.added, "added"), (self.removed, "removed"))
            if buses
        ]
        if more:
            total = _sign(more) + counted(abs(more), "PMU")
        else:
            total = "Same number of PMUs" if moves else "The PMUs stay where they are"
            total += ", with other wiring" if self.rewired else ""
        if self.extra_cost:
            total += f", cost {_sign(self.extra_cost)}{money(abs(self.extra_cost))}"
        return f"{total}: {', '.join(moves)}" if moves else total


def change_between(before: Plan | None, after: Plan | None) -> Change | None:
    """None unless both are placements."""
    if not before or not after or Status.INFEASIBLE in (before.status, after.status):
        return None
    old, new = (Counter(device.bus for device in plan.devices) for plan in (before, after))
    priced = is_priced(before.problem) or is_priced(after.problem)
    comparable = not (_is_repriced(before, after.problem) or _is_repriced(after, before.problem))
    return Change(
        tuple((new - old).elements()),
        tuple((old - new).elements()),
        tidy_cost(after.cost - before.cost) if priced and comparable else None,
        old == new and before.devices != after.devices and _wiring(before) != _wiring(after),
    )


def _places(buses: tuple[str, ...], with_noun: bool) -> str:
    """Each bus once, as in "12 and 69 (2 PMUs)"."""
    names = (
        bus if count == 1 else f"{bus} ({count} PMUs)" for bus, count in Counter(buses).items()
    )
    listed = listing(names, _MOST_NAMED)
    return the_bus(listed) if with_noun else listed


def _is_repriced(plan: Plan, other: Problem) -> bool:
    """Whether this plan only counts PMUs on which the other problem puts a price."""
    own = plan.problem
    unpriced = {bus for bus, _, installed in plan.devices if not installed} - own.costs.keys()
    if own.pmu_cost != 1 or not unpriced:
        return False
    substations_priced = other.prices_substations and not own.prices_substations
    return substations_priced or any(other.price_at(bus) != 1 for bus in unpriced)


def _wiring(plan: Plan) -> Counter[tuple[str, frozenset[int]]]:
    grid = plan.problem.grid
    return Counter((device.bus, frozenset(device.wired(grid))) for device in plan.devices)


def _sign(value: float) -> str:
    return "+" if value > 0 else "\N{MINUS SIGN}"
