"""What one plan changes against the one before it."""

from collections import Counter
from typing import NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import tidy_cost
from pmu_planner.plan import Plan, Status
from pmu_planner.verdict import is_priced
from pmu_planner.wording import amount, counted

_MOST_NAMED = 4


class Change(NamedTuple):
    added: tuple[str, ...]
    """A bus stands here once for each PMU that it gains."""
    removed: tuple[str, ...]
    extra_cost: float | None
    """None where costs only count the PMUs."""
    rewired: bool = False
    """All PMUs stay, but not all read the same circuits."""

    def __str__(self) -> str:
        """For example "+1 PMU: 69 and 12 added, 11 removed"."""
        more = len(self.added) - len(self.removed)
        # On its own, "2 added" would read as a count.
        noun = "bus " if max(len(self.added), len(self.removed)) == 1 else ""
        moves = [
            f"{noun}{listing(buses, _MOST_NAMED)} {verb}"
            for buses, verb in ((self.added, "added"), (self.removed, "removed"))
            if buses
        ]
        if more:
            total = _sign(more) + counted(abs(more), "PMU")
        else:
            total = "Same number of PMUs" if moves else "The PMUs stay where they are"
            total += ", with other wiring" if self.rewired else ""
        if self.extra_cost:
            total += f", cost {_sign(self.extra_cost)}{amount(abs(self.extra_cost))}"
        return f"{total}: {', '.join(moves)}" if moves else total


def change_between(before: Plan | None, after: Plan | None) -> Change | None:
    """None unless both are placements."""
    if not before or not after or Status.INFEASIBLE in (before.status, after.status):
        return None
    old, new = (Counter(device.bus for device in plan.devices) for plan in (before, after))
    priced = is_priced(before.problem) or is_priced(after.problem)
    return Change(
        tuple((new - old).elements()),
        tuple((old - new).elements()),
        tidy_cost(after.cost - before.cost) if priced else None,
        old == new and before.devices != after.devices and _wiring(before) != _wiring(after),
    )


def _wiring(plan: Plan) -> Counter[tuple[str, frozenset[int]]]:
    grid = plan.problem.grid
    return Counter((device.bus, frozenset(device.wired(grid))) for device in plan.devices)


def _sign(value: float) -> str:
    return "+" if value > 0 else "\N{MINUS SIGN}"
