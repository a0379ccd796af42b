"""What the planner asks: a grid, a rule, the equipment, and the choices made about its sites."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any

from pmu_planner.arrays import Mask
from pmu_planner.errors import InputError, listing
from pmu_planner.model.choices import Failure, MeterKind, Rule, SiteStatus
from pmu_planner.model.costs import MILLION, millionths, tidy_cost, valid_cost
from pmu_planner.model.devices import Device, Placement, devices_of
from pmu_planner.model.grid import BusName, Grid
from pmu_planner.model.meters import Meter, valid_meters
from pmu_planner.model.sites import Site, one_cost_each, overlaid, updated
from pmu_planner.model.siting import RequiredElement, SitingRules
from pmu_planner.model.study_area import Scope, missing_fact, scope_of, valid_areas
from pmu_planner.model.validation import Validation, substations_with
from pmu_planner.wording import buses

MAX_PMUS_PER_BUS = 100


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
    """What a PMU costs at the buses that have a cost of their own."""
    exempt: frozenset[str]
    """Buses that need no observing."""
    zero_injection: frozenset[str]
    survive: frozenset[Failure]
    prefer_redundancy: bool
    """Among the cheapest plans, take the one that measures buses most often (the highest SORI)."""
    pmu_cost: float
    substation_cost: float
    """Paid once by each substation that gets a new PMU and has no installed one."""
    substations: Mapping[str, str]
    """The buses that stand in another substation than the grid says."""
    substation_costs: Mapping[str, float]
    """By name, for the substations that have a cost of their own."""
    channels: int | None
    """The most circuits whose current one new PMU reads."""
    pmus_per_bus: int
    meters: tuple[Meter, ...]
    area: frozenset[str]
    """Only these areas need observing and take new PMUs. Empty for the whole grid."""
    min_kv: float | None
    """Buses below this voltage need no observing."""
    require_kv: float | None
    require_plants: float | None
    require_ties: bool
    require_dc: bool
    max_error: float | None
    """No bus that needs observing has a larger expected error. Like the next two, a share."""
    error: float
    """The error of each phasor that a PMU reads."""
    injection_error: float
    """The error of a meter, and of an injection that the rule takes as known."""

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
        pmu_cost: float = 1,
        substation_cost: float = 0,
        substations: Mapping[str, str] | Mapping[int, str] | None = None,
        substation_costs: Mapping[str, float] | None = None,
        channels: int | None = None,
        pmus_per_bus: int = 1,
        meters: Iterable[Any] = (),
        area: Iterable[str | int] | str | int | None = None,
        min_kv: float | None = None,
        require_kv: float | None = None,
        require_plants: float | None = None,
        require_ties: bool = False,
        require_dc: bool = False,
        max_error: float | None = None,
        error: float = 0.01,
        injection_error: float = 0.03,
    ) -> None:
        if not isinstance(grid, Grid):
            raise InputError(f"A {type(grid).__name__} is no Grid: open it with load_grid first.")
        valid = Validation(grid)
        faults = valid.faults
        failures = [survive] if isinstance(survive, str | int) and survive else survive or ()
        usual, renamed = (
            valid_cost(pmu_cost, "A PMU's cost", faults),
            valid.substations(substations),
        )
        fields = {
            "grid": grid,
            "rule": valid.attempt(lambda: Rule.parse(rule), Rule.DIRECT),
            "pinned": valid.buses(pinned),
            "forbidden": valid.buses(forbidden),
            "installed": valid.buses(installed),
            "costs": valid.costs(costs, usual),
            "exempt": valid.buses(exempt),
            "zero_injection": grid.zero_injection
            if zero_injection is None or zero_injection is grid.zero_injection
            else valid.buses(zero_injection) | grid.star_points,
            "survive": valid.attempt(lambda: frozenset(map(Failure.parse, failures)), frozenset()),
            "prefer_redundancy": bool(prefer_redundancy),
            "pmu_cost": usual,
            "substation_cost": valid_cost(substation_cost, "A substation's cost", faults),
            "substations": renamed,
            "substation_costs": valid.substation_costs(substation_costs, renamed),
            "channels": None
            if channels is None
            else valid.count(channels, "The number of channels", 0),
            "pmus_per_bus": valid.count(
                pmus_per_bus, "The number of PMUs per bus", 1, MAX_PMUS_PER_BUS
            ),
            "meters": valid_meters(grid, () if meters is None else meters, faults),
            "area": valid_areas(grid, area, faults),
            "min_kv": valid.threshold(min_kv, "The lowest voltage to observe"),
            "require_kv": valid.threshold(require_kv, "The voltage that requires a PMU"),
            "require_plants": valid.threshold(require_plants, "The plant size that requires a PMU"),
            "require_ties": bool(require_ties),
            "require_dc": bool(require_dc),
            "max_error": None
            if max_error is None
            else valid.share(max_error, "The accuracy target", zero=False),
            "error": valid.share(error, "The measurement error"),
            "injection_error": valid.share(injection_error, "The injection error"),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        if causes := [*faults, *self._contradictions(), *self.siting_rules.missing_facts(grid)]:
            raise InputError(*causes)

    def _contradictions(self) -> Iterator[str]:
        grid, groups = self.grid, self._status_groups()
        for one, other in combinations(groups, 2):
            if both := grid.in_order(groups[one] & groups[other]):
                yield f"{buses(both, capital=True)} cannot be both {one} and {other}."
        if stars := grid.in_order(self.fixed & grid.star_points):
            yield f"No PMU can go on a transformer's star point: {listing(stars)}."
        if points := grid.in_order(self.fixed & grid.facts.line_points):
            yield f"No PMU can go within a multi-section line: {listing(points)}."
        if self.area and (beyond := grid.in_order(self.pinned & self.scope.outside.ids)):
            yield f"No new PMU can go outside the study area, so free the pin on {listing(beyond)}."
        if bare := grid.in_order(self.installed_circuits.keys() - self.installed):
            yield (
                f"A current is read by an installed PMU, and there is none at {listing(bare)}: "
                "mark it as installed in the sites table, or call the meter a flow."
            )
        if self.min_kv and not any(bus.kv for bus in grid.buses):
            yield missing_fact(grid, "voltages", "a lowest voltage to observe")

    @cached_property
    def scope(self) -> Scope:
        return scope_of(self.grid, self.area, self.min_kv)

    @property
    def fixed(self) -> frozenset[str]:
        """The buses that hold a PMU in every plan."""
        return self.pinned | self.installed

    @property
    def barred(self) -> frozenset[str]:
        """The buses that hold a PMU in no plan."""
        return (self.forbidden | self.scope.closed.ids) - self.installed

    @property
    def optional(self) -> frozenset[str]:
        """The buses that a plan may leave unobserved."""
        unneeded = self.scope.unneeded.ids
        return unneeded | self.exempt if self.exempt else unneeded

    @property
    def required(self) -> Mask:
        """The other buses, by index."""
        return ~(self.scope.unneeded.mask | self.grid.mask(self.exempt))

    @cached_property
    def bus_substations(self) -> tuple[str, ...]:
        """Each bus's substation: the planner's, else the grid's."""
        return substations_with(self.grid, self.substations)

    def substation_of(self, bus_id: str) -> str:
        return self.bus_substations[self.grid.index(bus_id)]

    @property
    def prices_substations(self) -> bool:
        return bool(self.substation_cost or any(self.substation_costs.values()))

    @property
    def siting_rules(self) -> SitingRules:
        return SitingRules(self.require_kv, self.require_plants, self.require_ties, self.require_dc)

    @cached_property
    def required_elements(self) -> tuple[RequiredElement, ...]:
        if not (rules := self.siting_rules):
            return ()
        return tuple(rules.elements(self.grid, self.bus_substations, self.scope.closed.mask))

    def meters_of(self, kind: MeterKind) -> list[Meter]:
        return [meter for meter in self.meters if meter.kind is kind]

    @cached_property
    def installed_circuits(self) -> Mapping[str, tuple[int, ...]]:
        """For each installed PMU that reads only some branches, their places in the grid's."""
        wired = defaultdict(list)
        for meter in self.meters_of(MeterKind.CURRENT):
            wired[meter.bus].append(meter.branch(self.grid))
        return {bus: tuple(sorted(circuits)) for bus, circuits in wired.items()}

    def devices(self, pmus: Placement) -> tuple[Device, ...]:
        """A placement as devices, in the grid's order. An installed PMU's bus stands for it."""
        return devices_of(self.grid, pmus, self.installed, self.installed_circuits)

    def price_at(self, bus_id: str) -> float:
        """What a new PMU at this bus costs, its substation aside."""
        return self.costs.get(bus_id, self.pmu_cost)

    def cost_of(self, bus_id: str) -> float:
        """What the bus's first PMU costs: nothing if it is installed."""
        bus = self.grid.bus(bus_id).id
        return 0 if bus in self.installed else self.price_at(bus)

    def price_of_substation(self, name: str) -> float:
        """What making a substation ready costs: nothing if it has an installed PMU."""
        return 0 if name in self._ready else self.substation_costs.get(name, self.substation_cost)

    @cached_property
    def _ready(self) -> frozenset[str]:
        return frozenset(map(self.substation_of, self.installed))

    def total_cost(self, bus_ids: Placement) -> float:
        """What these PMUs and their substations cost; an `int` where the total is whole."""
        pmus = (one if isinstance(one, Device) else self.grid.bus(one).id for one in bus_ids)
        return tidy_cost(self.exact_cost(pmus))

    def exact_cost(self, pmus: Placement) -> Fraction:
        """The same without rounding. Every comparison of costs goes by this."""
        new = [
            one.bus if isinstance(one, Device) else str(one)
            for one in pmus
            if not (one.installed if isinstance(one, Device) else str(one) in self.installed)
        ]
        return self.exact_price(new)

    def exact_price(self, new: Sequence[str]) -> Fraction:
        """The same for new PMUs, given by the id of the bus of each."""
        prices = [self.costs[bus] for bus in new if bus in self.costs] if self.costs else []
        total = (len(new) - len(prices)) * millionths(self.pmu_cost)
        if self.prices_substations:
            prices += map(self.price_of_substation, set(map(self.substation_of, new)))
        return Fraction(total + sum(map(millionths, prices)), MILLION)

    def status_of(self, bus_id: str) -> SiteStatus:
        bus = self.grid.bus(bus_id).id
        for status, group in self._status_groups().items():
            if bus in group:
                return status
        return SiteStatus.FREE

    def _status_groups(self) -> dict[SiteStatus, frozenset[str]]:
        return {
            SiteStatus.PINNED: self.pinned,
            SiteStatus.FORBIDDEN: self.forbidden,
            SiteStatus.INSTALLED: self.installed,
        }

    def without_siting_rules(self) -> Problem:
        return replace(
            self, require_kv=None, require_plants=None, require_ties=False, require_dc=False
        )

    def without_pmus_at(self, buses: Iterable[str]) -> Problem:
        """This problem with these buses forbidden, whatever they were."""
        return self.with_sites(dict.fromkeys(buses, Site(status=SiteStatus.FORBIDDEN)))

    def with_sites(self, sites: Mapping[str, Site]) -> Problem:
        """This problem with the given rows of the sites table laid over it.

        A cost that equals the usual one is no cost of its own. A PMU that is no longer installed
        takes its currents with it.
        """
        ids = map(self.grid.ids.__getitem__, self.grid.indices(sites))
        rows = dict(zip(ids, sites.values(), strict=True))
        installed = updated(self.installed, rows, "status", SiteStatus.INSTALLED)
        names = {bus: site.substation for bus, site in rows.items() if site.substation is not None}
        substations = Validation(self.grid).substations({**self.substations, **names})
        costs = {bus: site.cost for bus, site in rows.items() if site.cost is not None}
        return replace(
            self,
            pinned=updated(self.pinned, rows, "status", SiteStatus.PINNED),
            forbidden=updated(self.forbidden, rows, "status", SiteStatus.FORBIDDEN),
            installed=installed,
            costs=overlaid(self.costs, costs, self.pmu_cost),
            exempt=updated(self.exempt, rows, "observe", False),
            zero_injection=updated(self.zero_injection, rows, "zero_injection", True),
            substations=substations,
            substation_costs=self._substation_costs_with(rows, substations),
            meters=tuple(
                m for m in self.meters if m.kind is not MeterKind.CURRENT or m.bus in installed
            ),
        )

    def _substation_costs_with(
        self, rows: dict[str, Site], renamed: Mapping[str, str]
    ) -> dict[str, float]:
        priced = {
            bus: s.substation_cost for bus, s in rows.items() if s.substation_cost is not None
        }
        if not priced and not self.substation_costs:
            return {}
        names = substations_with(self.grid, renamed)
        given = one_cost_each(priced, [names[bus] for bus in self.grid.indices(priced)])
        left = {name: self.substation_costs[name] for name in self.substation_costs.keys() & names}
        return overlaid(left, given, self.substation_cost)
