"""What the planner asks: a grid, a rule, and the choices made about its sites."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from pmu_planner.errors import InputError, listing
from pmu_planner.model.choices import Failure, Rule, SiteStatus
from pmu_planner.model.grid import BusName, Grid

COST_DECIMALS = 6
"""Costs are rounded to this many decimals, so that the solver can prove in whole numbers."""
MILLION = 10**COST_DECIMALS
MAX_COST = 1e9


class Site(NamedTuple):
    """One row of the sites table. A field that is `None` leaves the problem as it was."""

    cost: float | None = None
    status: SiteStatus | None = None
    observe: bool | None = None
    zero_injection: bool | None = None


@dataclass(frozen=True, init=False)
class Problem:
    """A validated request. Buses are held by id; aliases and integers are accepted."""

    grid: Grid
    rule: Rule
    pinned: frozenset[str]
    forbidden: frozenset[str]
    installed: frozenset[str]
    """PMUs that are there already: in every plan, at no cost."""
    costs: Mapping[str, float]
    """The costs that differ from 1."""
    exempt: frozenset[str]
    """Buses that need no observing."""
    zero_injection: frozenset[str]
    survive: frozenset[Failure]
    prefer_redundancy: bool
    """Among the cheapest plans, take the one that measures buses most often (the highest SORI)."""

    def __init__(
        self,
        grid: Grid,
        rule: Rule | str = Rule.POWER_DOMINATION,
        *,
        pinned: Iterable[BusName] = (),
        forbidden: Iterable[BusName] = (),
        installed: Iterable[BusName] = (),
        costs: Mapping[str, float] | Mapping[int, float] | None = None,
        exempt: Iterable[BusName] = (),
        zero_injection: Iterable[BusName] | None = None,
        survive: Iterable[Failure | str] | str | None = None,
        prefer_redundancy: bool = False,
    ) -> None:
        if not isinstance(grid, Grid):
            raise InputError(f"A {type(grid).__name__} is no Grid: open it with load_grid first.")
        faults: list[str] = []

        def known(names: Iterable[BusName]) -> frozenset[str]:
            try:
                return frozenset(grid.in_order(names))
            except InputError as error:
                faults.extend(error.causes)
                return frozenset()

        failures = [survive] if isinstance(survive, str | int) and survive else survive or ()
        fields = {
            "grid": grid,
            "rule": Rule.parse(rule),
            "pinned": known(pinned),
            "forbidden": known(forbidden),
            "installed": known(installed),
            "costs": _valid_costs(grid, costs or {}, faults),
            "exempt": known(exempt),
            "zero_injection": grid.zero_injection
            if zero_injection is None
            else known(zero_injection) | grid.star_points,
            "survive": frozenset(map(Failure.parse, failures)),
            "prefer_redundancy": bool(prefer_redundancy),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        faults.extend(self._contradictions())
        if faults:
            raise InputError(*faults)

    def _contradictions(self) -> Iterable[str]:
        groups = {"pinned": self.pinned, "forbidden": self.forbidden, "installed": self.installed}
        for one, other in combinations(groups, 2):
            if both := self.grid.in_order(groups[one] & groups[other]):
                buses = "Bus" if len(both) == 1 else "Buses"
                yield f"{buses} {listing(both)} cannot be both {one} and {other}."
        if stars := self.grid.in_order(self.fixed & self.grid.star_points):
            yield f"No PMU can go on a transformer's star point: {listing(stars)}."
        if points := self.grid.in_order(self.fixed & self.grid.facts.line_points):
            yield f"No PMU can go within a multi-section line: {listing(points)}."

    @property
    def fixed(self) -> frozenset[str]:
        """The buses that hold a PMU in every plan."""
        return self.pinned | self.installed

    @property
    def barred(self) -> frozenset[str]:
        """The buses that hold a PMU in no plan."""
        return self.forbidden | self.grid.internal_buses

    @property
    def optional(self) -> frozenset[str]:
        """The buses that a plan may leave unobserved."""
        return self.exempt | self.grid.internal_buses

    def cost_of(self, bus_id: str) -> float:
        return 0 if bus_id in self.installed else self.costs.get(bus_id, 1)

    def total_cost(self, bus_ids: Iterable[str]) -> float:
        """What PMUs at these buses cost; an `int` where the total is whole."""
        return tidy_cost(self.exact_cost(bus_ids))

    def exact_cost(self, bus_ids: Iterable[str]) -> Fraction:
        """The same without rounding. Every comparison of costs goes by this."""
        new = set(bus_ids) - self.installed
        priced = [round(self.costs[bus] * MILLION) for bus in self.costs.keys() & new]
        return Fraction(sum(priced), MILLION) + len(new) - len(priced)

    def status_of(self, bus_id: str) -> SiteStatus:
        for status, group in self._status_groups().items():
            if bus_id in group:
                return status
        return SiteStatus.FREE

    def _status_groups(self) -> dict[SiteStatus, frozenset[str]]:
        return {
            SiteStatus.PINNED: self.pinned,
            SiteStatus.FORBIDDEN: self.forbidden,
            SiteStatus.INSTALLED: self.installed,
        }

    def with_sites(self, sites: Mapping[str, Site]) -> Problem:
        """This problem with the given rows of the sites table laid over it."""
        ids = map(self.grid.ids.__getitem__, self.grid.indices(sites))
        rows = dict(zip(ids, sites.values(), strict=True))

        def updated(group: frozenset[str], column: str, value: object) -> frozenset[str]:
            given = {bus: getattr(site, column) for bus, site in rows.items()}
            joining = {bus for bus, entry in given.items() if entry == value}
            return group - {bus for bus, entry in given.items() if entry is not None} | joining

        costs = {bus: site.cost for bus, site in rows.items() if site.cost is not None}
        return replace(
            self,
            pinned=updated(self.pinned, "status", SiteStatus.PINNED),
            forbidden=updated(self.forbidden, "status", SiteStatus.FORBIDDEN),
            installed=updated(self.installed, "status", SiteStatus.INSTALLED),
            costs={**self.costs, **costs},
            exempt=updated(self.exempt, "observe", False),
            zero_injection=updated(self.zero_injection, "zero_injection", True),
        )


def exact_amount(amount: float | Fraction) -> Fraction:
    """An amount of money, to the nearest millionth."""
    return Fraction(round(Fraction(amount) * MILLION), MILLION)


def tidy_cost(cost: float | Fraction) -> float:
    """Round away floating-point noise, and give whole amounts as `int`."""
    rounded = round(float(cost), COST_DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded


def _valid_costs(
    grid: Grid, costs: Mapping[str, float] | Mapping[int, float], faults: list[str]
) -> dict[str, float]:
    if not hasattr(costs, "items"):
        faults.append("Give the costs as a mapping from bus to cost.")
        return {}
    valid = {}
    for name, given in costs.items():
        try:
            cost = float(given)
        except (TypeError, ValueError, OverflowError):
            cost = math.nan
        if name not in grid:
            faults.append(f"{grid.title} has no bus '{name}'.")
        elif not 0 <= cost <= MAX_COST:
            faults.append(
                f"The cost of bus {name} is '{given}': give a number from 0 to {MAX_COST:,.0f}."
            )
        elif cost != 1:
            valid[grid.bus(name).id] = tidy_cost(cost)
    return valid
