"""What one plan changes against the one before it."""

from typing import NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import tidy_cost
from pmu_planner.plan import Plan, Status
from pmu_planner.verdict import is_priced
from pmu_planner.wording import amount, counted

_MOST_NAMED = 4


class Change(NamedTuple):
    added: tuple[str, ...]
    removed: tuple[str, ...]
    extra_cost: float | None
    """None where costs only count the PMUs."""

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
        if self.extra_cost:
            total += f", cost {_sign(self.extra_cost)}{amount(abs(self.extra_cost))}"
        return f"{total}: {', '.join(moves)}" if moves else total


def change_between(before: Plan | None, after: Plan | None) -> Change | None:
    """None unless both are placements."""
    if not before or not after or Status.INFEASIBLE in (before.status, after.status):
        return None
    old, new = set(before.pmus), set(after.pmus)
    priced = is_priced(before.problem) or is_priced(after.problem)
    return Change(
        tuple(bus for bus in after.pmus if bus not in old),
        tuple(bus for bus in before.pmus if bus not in new),
        tidy_cost(after.cost - before.cost) if priced else None,
    )


def _sign(value: float) -> str:
    return "+" if value > 0 else "\N{MINUS SIGN}"
