"""What the planner asks: a grid, a rule, the equipment, and the choices made about its sites."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import combinations
from operator import gt, lt
from typing import Any, cast

from pmu_planner.arrays import Mask
from pmu_planner.display import Displayed
from pmu_planner.errors import InputError, listing
from pmu_planner.model import kinds
from pmu_planner.model.choices import Failure, FailureKind, Listed, MeterKind, Rule, SiteStatus
from pmu_planner.model.contingencies import Contingencies
from pmu_planner.model.costs import MILLION, millionths, tidy_cost
from pmu_planner.model.devices import Device, Placement, devices_of
from pmu_planner.model.grid import BusName, Grid
from pmu_planner.model.meters import Meter
from pmu_planner.model.options import (
    KEEPS_ALL,
    KEEPS_NOTHING,
    KEEPS_ROWS,
    Converted,
    Group,
    lowered,
    option,
    options_of,
    options_text,
    requirement,
    restriction,
)
from pmu_planner.model.outages import Outage, substation_losses
from pmu_planner.model.sites import Site, one_cost_each, overlaid, updated
from pmu_planner.model.siting import RequiredElement, SitingRules, with_title
from pmu_planner.model.study_area import Scope, missing_fact, scope_of
from pmu_planner.model.substation_titles import substation_titles
from pmu_planner.model.validation import Validation, substations_with
from pmu_planner.wording import buses

MAX_PMUS_PER_BUS = 100

BusSet = Converted[Iterable[BusName], frozenset[str]]


@dataclass(frozen=True, repr=False)
class Problem(Displayed):
    """A validated request. Buses are held by id; aliases, names and integers are accepted.

    Each option is declared here, once, and validated in this order. Errors are shares: 0.02 is 2%.
    """

    grid: Grid
    rule: Converted[Rule | str, Rule] = option(
        Rule.POWER_DOMINATION,
        kinds.OneRule(),
        "the rule",
        f"what may be inferred: one of {', '.join(Rule)} (default: {Rule.POWER_DOMINATION}; "
        f"a utility should start with {Rule.ZERO_INJECTION})",
        on_change=KEEPS_NOTHING,
        group=Group.TASK,
        paper=True,
    )
    _: KW_ONLY
    survive: Converted[Iterable[Failure | str] | str | None, frozenset[Failure]] = option(
        None,
        kinds.Failures(),
        "the failures to survive",
        "the failures to survive: a list of pmu-loss, branch-outage and substation-loss; "
        "or both, which means the first two; or none",
        on_change=requirement(lt),
        group=Group.TASK,
        paper=True,
    )
    contingencies: Converted[Iterable[Any] | Mapping[str, Any], Contingencies] = option(
        (),
        kinds.Cases(),
        "the contingencies",
        "named cases to survive: a table, or a PSS/E .con file; or none",
        on_change=requirement(lambda old, new: new[: len(old)] == old),
        group=Group.TASK,
    )
    area: Converted[Iterable[str | int] | str | int | None, frozenset[str]] = option(
        None,
        kinds.Areas(),
        "the study area",
        "only these areas need observing and take new PMUs; or all",
        on_change=KEEPS_NOTHING,
        group=Group.TASK,
        paper=True,
    )
    min_kv: float | None = option(
        None,
        kinds.Threshold("V", optional=True),
        "the lowest voltage to observe",
        "only buses of V kV or more need observing; or none",
        on_change=requirement(lambda old, new: (new or 0) <= (old or 0)),
        group=Group.TASK,
        paper=True,
    )
    pinned: BusSet = option(
        (),
        kinds.Buses(),
        "the pinned buses",
        "buses that must hold a PMU",
        on_change=restriction(lt),
        group=Group.SITES,
        keyword="pin",
        paper=True,
    )
    forbidden: BusSet = option(
        (),
        kinds.Buses(),
        "the forbidden buses",
        "buses that cannot hold a PMU",
        on_change=restriction(lt),
        group=Group.SITES,
        keyword="forbid",
        paper=True,
    )
    installed: BusSet = option(
        (),
        kinds.Buses(),
        "the installed PMUs",
        "PMUs that are there already: in every plan, at no cost",
        on_change=KEEPS_ROWS,
        paper=True,
    )
    exempt: BusSet = option(
        (),
        kinds.Buses(),
        "the exempt buses",
        "buses that need no observing",
        on_change=requirement(gt),
        group=Group.SITES,
        paper=True,
    )
    excused: BusSet = option(
        (),
        kinds.Buses(),
        "the excused buses",
        "buses that need observing only while nothing has failed",
        on_change=requirement(gt),
        group=Group.SITES,
    )
    zero_injection: Converted[Iterable[BusName] | None, frozenset[str]] = option(
        None,
        kinds.ZeroInjection(),
        "the zero-injection buses",
        "the buses with no load or generator, in place of those that the file implies",
        on_change=KEEPS_NOTHING,
        paper=True,
    )
    pmu_cost: float = option(
        1,
        kinds.Money("C"),
        "a PMU's cost",
        "a PMU's cost where the sites table gives none (default: 1)",
        on_change=KEEPS_ROWS,
        group=Group.EQUIPMENT,
        paper=True,
    )
    costs: Converted[Mapping[str, float] | Mapping[int, float] | None, Mapping[str, float]] = (
        option(
            None,
            kinds.BusCosts(),
            "the costs by bus",
            "a PMU's cost at the buses that have a cost of their own",
            on_change=KEEPS_ROWS,
            paper=True,
        )
    )
    substation_cost: float = option(
        0,
        kinds.Money("C"),
        "a substation's cost",
        "paid once by each substation that gets its first PMU (default: 0)",
        on_change=KEEPS_ROWS,
        group=Group.EQUIPMENT,
    )
    substations: Converted[Mapping[str, str] | Mapping[int, str] | None, Mapping[str, str]] = (
        option(
            None,
            kinds.Substations(),
            "the substations",
            "by bus, for those that are in another substation than the grid says",
            on_change=KEEPS_NOTHING,
            paper=True,
        )
    )
    substation_costs: Converted[Mapping[str, float] | None, Mapping[str, float]] = option(
        None,
        kinds.SubstationCosts(),
        "the costs by substation",
        "by name, for the substations that have a cost of their own",
        on_change=KEEPS_ROWS,
    )
    channels: int | None = option(
        None,
        kinds.Count("K", optional=True),
        "the number of channels",
        "how many currents a new PMU can read (default: none, for no limit)",
        on_change=restriction(lowered),
        group=Group.EQUIPMENT,
    )
    pmus_per_bus: int = option(
        1,
        kinds.Count("N", least=1, most=MAX_PMUS_PER_BUS),
        "the number of PMUs per bus",
        "how many PMUs a bus may hold (default: 1)",
        on_change=restriction(lowered),
        group=Group.EQUIPMENT,
    )
    meters: Converted[Iterable[Any], tuple[Meter, ...]] = option(
        (),
        kinds.Meters(),
        "the meters",
        "the existing meters: a table with the columns kind, bus and to; or none",
        on_change=KEEPS_NOTHING,
        group=Group.EQUIPMENT,
    )
    require_kv: float | None = option(
        None,
        kinds.Threshold("V", optional=True),
        "the voltage that requires a PMU",
        "a PMU on every bus of V kV or more; or none",
        on_change=requirement(lowered),
        group=Group.SITING,
    )
    require_plants: float | None = option(
        None,
        kinds.Threshold("MW", optional=True),
        "the plant size that requires a PMU",
        "a PMU in every substation with at least this generating capacity; or none",
        on_change=requirement(lowered),
        group=Group.SITING,
    )
    require_ties: bool = option(
        False,
        kinds.Switch(),
        "the siting rule for ties",
        "read the current of every branch between two areas",
        on_change=requirement(lt),
        group=Group.SITING,
    )
    require_dc: bool = option(
        False,
        kinds.Switch(),
        "the siting rule for DC terminals",
        "a PMU on every DC terminal",
        on_change=requirement(lt),
        group=Group.SITING,
    )
    max_error: float | None = option(
        None,
        kinds.Share("PERCENT", optional=True),
        "the accuracy target",
        "the accuracy target: the largest expected error that is allowed at a bus; or none",
        on_change=requirement(lowered),
        group=Group.ACCURACY,
    )
    error: float = option(
        0.01,
        kinds.Share("PERCENT"),
        "the measurement error",
        "the error of each PMU phasor (default: 1)",
        on_change=KEEPS_NOTHING,
        group=Group.ACCURACY,
        paper=True,
    )
    injection_error: float = option(
        0.03,
        kinds.Share("PERCENT"),
        "the injection error",
        "the error of a meter, and of an injection taken as known (default: 3)",
        on_change=KEEPS_NOTHING,
        group=Group.ACCURACY,
        paper=True,
    )
    prefer_redundancy: bool = option(
        False,
        kinds.Switch(),
        "the preference for redundancy",
        "of the cheapest plans, take the one that measures buses most often",
        on_change=KEEPS_ALL,
        group=Group.SEARCH,
        paper=True,
    )

    def __post_init__(self) -> None:
        if not isinstance(grid := self.grid, Grid):
            raise InputError(
                f"A {type(grid).__name__} is not a Grid: open it with load_grid first."
            )
        check = Validation(grid)
        for one in options_of(cast(type, type(self))):
            validate = partial(one.kind.validate, what=one.subject, check=check)
            try:
                check.held[one.name] = validate(getattr(self, one.name))
            except InputError as error:
                check.faults += error.causes
                check.held[one.name] = validate(one.default)
        vars(self).update(check.held)
        faults = check.faults
        if causes := [*faults, *self._contradictions(), *self.siting_rules.missing_facts(grid)]:
            raise InputError(*causes)

    def _brief(self) -> str:
        return f"{self.grid.title}, {options_text(self)}"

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
            yield (
                "No new PMU can go outside the study area, so remove the pin from "
                f"{listing(beyond)}."
            )
        if bare := grid.in_order(self.installed_circuits.keys() - self.installed):
            yield (
                f"A current meter needs an installed PMU, and there is none at {listing(bare)}: "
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

    @property
    def protected(self) -> Mask:
        """Those of them that must stay observed through failures."""
        return self.required & ~self.grid.mask(self.excused)

    @property
    def failure_kinds(self) -> tuple[FailureKind, ...]:
        """All that a plan must survive. Empty if it need survive nothing."""
        return (*sorted(self.survive), *([Listed.CONTINGENCY] if self.contingencies else []))

    def outages(self, kind: FailureKind) -> tuple[Outage, ...]:
        """The substations' losses or the contingencies. The other two kinds have no such list."""
        if kind is Listed.CONTINGENCY:
            return self.contingencies.outages
        return self._substation_losses if kind is Failure.SUBSTATION_LOSS else ()

    @cached_property
    def _substation_losses(self) -> tuple[Outage, ...]:
        return substation_losses(self.bus_substations)

    @cached_property
    def bus_substations(self) -> tuple[str, ...]:
        """Each bus's substation: the planner's, else the grid's."""
        return substations_with(self.grid, self.substations)

    def substation_of(self, bus_id: str) -> str:
        return self.bus_substations[self.grid.index(bus_id)]

    def substation_title(self, key: str) -> str:
        """The name to show for a substation. A guessed one is called after its buses' names."""
        return self._substation_titles.get(key, key)

    @cached_property
    def _substation_titles(self) -> Mapping[str, str]:
        return substation_titles(self.grid, self.substations.values())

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

    def element_title(self, element: RequiredElement) -> str:
        """What to call one of `required_elements` in a message."""
        key = self.substation_of(element.buses[0])
        return with_title(element.name, key, self.substation_title(key))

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

    def without_siting_rules(self) -> "Problem":
        siting = (one for one in OPTIONS if one.group is Group.SITING)
        return replace(self, **{one.name: one.default for one in siting})

    def without_pmus_at(self, buses: Iterable[str]) -> "Problem":
        """This problem with these buses forbidden, whatever they were."""
        return self.with_sites(dict.fromkeys(buses, Site(status=SiteStatus.FORBIDDEN)))

    def with_sites(self, sites: Mapping[str, Site]) -> "Problem":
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
            excused=updated(self.excused, rows, "is_excused", True),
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


OPTIONS = options_of(Problem)
