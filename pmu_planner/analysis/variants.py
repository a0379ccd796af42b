"""Kept plans side by side. Nothing here searches: each plan is examined as it is."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from pmu_planner.analysis.differences import Difference, differences, same_network
from pmu_planner.display import Result
from pmu_planner.electrical import NoPowerFlowError, needed_errors, sound_plan
from pmu_planner.errors import InputError, listing
from pmu_planner.model import BOTH, Failure, FailureKind, Listed, Problem, tidy_cost
from pmu_planner.observability import Observation, Scenarios
from pmu_planner.plan import Plan, Status
from pmu_planner.study import Study, Variant, distinct_variants, unused_name
from pmu_planner.table import Cell, Table, Verbatim
from pmu_planner.verdict import currency_of, has_prices, size_of
from pmu_planner.wording import counted, money, percent

PRESENT = "Present plan"
_SURVIVED: dict[FailureKind, str] = {
    Failure.PMU_LOSS: "PMU losses survived",
    Failure.BRANCH_OUTAGE: "Branch outages survived",
    Failure.SUBSTATION_LOSS: "Substation losses survived",
    Listed.CONTINGENCY: "Contingencies survived",
}


class Survival(NamedTuple):
    survived: int
    tried: int


class Performance(NamedTuple):
    """What a plan achieves, whether or not its options ask for that."""

    worst_error: float | None
    """A share. `None` without a power flow, and infinite if a needed bus is not determined."""
    failures: Mapping[FailureKind, Survival]


class Overlap(NamedTuple):
    """The substations that get a new PMU in two variants."""

    both: tuple[str, ...]
    only_first: tuple[str, ...]
    only_second: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    variants: tuple[Variant, ...]
    """Differences in cost are counted from the first."""
    performances: tuple[Performance, ...]
    present: str | None = None
    """For a study: the name of the variant that is its own plan."""
    currency: str = ""
    _tried_on: tuple[Problem, ...] = field(default=(), compare=False)
    """The problem that gave each variant its failures."""

    @cached_property
    def differences(self) -> tuple[Difference, ...]:
        return tuple(differences([one.plan.problem for one in self.variants], self.currency))

    @cached_property
    def same_grid(self) -> bool:
        """If not, no substation counts as shared: one name may mean two places."""
        grid = self._first.problem.grid
        return all(same_network(grid, one.plan.problem.grid) for one in self.variants)

    @cached_property
    def shared(self) -> tuple[str, ...]:
        """The substations that get a new PMU in every variant, as the first one names them."""
        if not self.same_grid:
            return ()
        first, *others = self._new_pmus.values()
        return tuple(key for key in first if all(key in other for other in others))

    @property
    def shared_titles(self) -> tuple[str, ...]:
        return tuple(map(self._first.problem.substation_title, self.shared))

    def overlap(self, first: str, second: str) -> Overlap:
        """What the two variants of these names share, and what they do not."""
        if unknown := [f"'{name}'" for name in (first, second) if name not in self._new_pmus]:
            raise InputError(f"The comparison has no variant {listing(dict.fromkeys(unknown))}.")
        one, other = self._new_pmus[first], self._new_pmus[second]
        return Overlap(
            tuple(key for key in one if key in other),
            tuple(key for key in one if key not in other),
            tuple(key for key in other if key not in one),
        )

    @property
    def summary(self) -> str:
        return " ".join(filter(None, [self.cost_summary, self.shared_summary]))

    @property
    def cost_summary(self) -> str:
        """The first part of `summary`: what each variant costs beside the first."""
        first, *others = self.variants
        if not others:
            size = size_of(first.plan, self.currency)
            return f"There is only one plan, {self._called(first)}: {size}."
        sentences = [self._against_first(other) for other in others]
        unproved = [one for one in self.variants if one.plan.gap and one.plan.recorded_gap != 0]
        if unproved:
            who = listing(map(self._called, unproved))
            if len(unproved) == len(self.variants):
                who = "these plans"
            verb = "is" if len(unproved) == 1 else "are"
            sentences.append(f"That may change, since {who} {verb} not proved optimal.")
        return " ".join(sentences)

    @property
    def shared_summary(self) -> str:
        """The second part: what can be ordered before a variant is chosen."""
        if len(self.variants) < 2:
            return ""
        if not self.same_grid:
            return "The grids differ, so their substations are not compared."
        every = "both plans" if len(self.variants) == 2 else f"all {len(self.variants)} plans"
        if not self.shared:
            return f"No substation gets a new PMU in {every}."
        gets = "gets" if len(self.shared) == 1 else "get"
        return (
            f"{counted(len(self.shared), 'substation')} {gets} a new PMU in {every}, and can be "
            "ordered first."
        )

    def shared_sentence(self, most_named: int) -> str:
        """`shared_summary`, with the substations' titles if there are no more than so many."""
        if len(self.variants) < 2 or not 0 < len(self.shared) <= most_named:
            return self.shared_summary
        names = listing(sorted(self.shared_titles), most_named)
        return f"{self.shared_summary.removesuffix('.')}: {names}."

    def table(self) -> Table:
        """A row for each variant. The options that differ come last, in words."""
        columns = (
            *("variant", "substations", "pmus", "cost", "cost_difference", "lower_bound", "status"),
            *("gap_percent", "recorded_gap_percent", "worst_error_percent"),
            *(f"{kind.replace('-', '_')}_{of}" for kind in _SURVIVED for of in Survival._fields),
            *(f"option_{difference.option}" for difference in self.differences),
        )
        rows = list(map(self._row, range(len(self.variants))))
        return Table("Variants", columns, rows, self.summary)

    def side_by_side(self) -> Table:
        """For a reader: a column for each variant, and every cell as text."""
        rows = [(one.label, *one.values) for one in self.differences]
        rows += ((label, *cells) for label, cells in self._figures() if any(cells))
        names = (Verbatim(variant.name) for variant in self.variants)
        return Table("Variants", ("", *names), rows, self.summary)

    def substation_table(self) -> Table:
        """Each substation that gets a new PMU in any variant, the shared ones first."""
        placed, rows = self._new_pmus, []
        for key in dict.fromkeys(key for pmus in placed.values() for key in pmus):
            users = tuple(name for name, pmus in placed.items() if key in pmus)
            counts = [pmus[key] for pmus in placed.values()]
            title = self._first.problem.substation_title(key)
            rows.append((key, title, min(counts) > 0, users, min(counts), max(counts)))
        rows.sort(key=lambda row: -len(row[3]))
        columns = ("substation", "name", "in_all", "variants", "fewest_new_pmus", "most_new_pmus")
        return Table("Substations of the variants", columns, rows, self.shared_summary)

    @property
    def _first(self) -> Plan:
        return self.variants[0].plan

    @cached_property
    def _new_pmus(self) -> dict[str, Counter[str]]:
        """By variant and substation. One naming serves all, since a variant may rename them."""
        if not self.same_grid:
            raise InputError(self.shared_summary)
        home = self._first.problem.substation_of
        return {
            one.name: Counter(home(pmu.bus) for pmu in one.plan.devices if not pmu.installed)
            for one in self.variants
        }

    @property
    def _pmu(self) -> str:
        """What a cost counts where there are no prices."""
        return "new PMU" if any(one.plan.problem.installed for one in self.variants) else "PMU"

    def _extra_cost(self, plan: Plan) -> float | None:
        """`None` if one cost is money and the other a number of PMUs."""
        if has_prices(plan.problem) != has_prices(self._first.problem):
            return None
        return tidy_cost(plan.exact_cost - self._first.exact_cost)

    def _money(self, value: float, plan: Plan) -> str:
        return money(value, currency_of(plan.problem, self.currency))

    def _called(self, variant: Variant) -> str:
        return (
            "the present plan" if variant.name == self.present == PRESENT else f'"{variant.name}"'
        )

    def _against_first(self, variant: Variant) -> str:
        first, other = self._called(self.variants[0]), self._called(variant)
        extra = self._extra_cost(variant.plan)
        if extra is None:
            return f"The costs of {first} and {other} cannot be compared: only one has prices."
        if has_prices(variant.plan.problem):
            cost, way = self._money(abs(extra), variant.plan), "more" if extra > 0 else "less"
            claim = f"costs {cost} {way} than" if extra else "costs the same as"
        else:
            pmus = counted(int(abs(extra)), f"{'more' if extra > 0 else 'fewer'} {self._pmu}")
            claim = f"needs {pmus} than" if extra else f"needs as many {self._pmu}s as"
        return f"{other[0].upper()}{other[1:]} {claim} {first}."

    def _row(self, at: int) -> tuple[Cell, ...]:
        name, plan = self.variants[at].name, self.variants[at].plan
        worst, failures = self.performances[at]
        shares = plan.gap, plan.recorded_gap, None if worst == math.inf else worst
        return (
            *(name, len(plan.substations), plan.count, plan.cost, self._extra_cost(plan)),
            *(plan.lower_bound, plan.status.value),
            *(share and 100 * share for share in shares),
            *(number for kind in _SURVIVED for number in failures.get(kind, (None, None))),
            *(difference.values[at] for difference in self.differences),
        )

    def _figures(self) -> Iterator[tuple[str, list[str]]]:
        plans = [variant.plan for variant in self.variants]
        yield "Substations", [f"{len(plan.substations):,}" for plan in plans]
        yield "PMUs", list(map(_count_text, plans))
        yield "Cost", [self._money(one.cost, one) * has_prices(one.problem) for one in plans]
        label = "Difference in " + ("cost" if has_prices(plans[0].problem) else f"{self._pmu}s")
        yield label, ["", *map(self._extra_text, plans[1:])]
        yield "Gap", list(map(_gap_text, plans))
        yield "Worst expected error", [_error_text(one.worst_error) for one in self.performances]
        for kind, label in _SURVIVED.items():
            yield label, [_survival_text(one.failures.get(kind)) for one in self.performances]

    def _extra_text(self, plan: Plan) -> str:
        if not (extra := self._extra_cost(plan)):
            return "" if extra is None else "0"
        share = f" ({extra / self._first.cost:+,.1%})" if self._first.cost else ""
        return f"{'+' if extra > 0 else '-'}{self._money(abs(extra), plan)}{share}"


def _count_text(plan: Plan) -> str:
    """The order and the report's headline count only the new PMUs."""
    new = sum(not device.installed for device in plan.devices)
    return f"{plan.count:,}" + f" ({new:,} new)" * (new < plan.count)


def _gap_text(plan: Plan) -> str:
    if plan.status is Status.OPTIMAL:
        return "0% (proved)"
    if plan.recorded_gap is not None:
        return f"{plan.recorded_gap:.1%} (recorded)"
    return f"{plan.gap:.1%}" if plan.lower_bound else "not known"


def _error_text(error: float | None) -> str:
    if error is None:
        return ""
    return "a bus is not determined" if error == math.inf else percent(error)


def _survival_text(survival: Survival | None) -> str:
    if survival is None:
        return ""
    survived, tried = survival
    if not tried:
        return "none to test"
    return f"all {tried:,}" if survived == tried > 1 else f"{survived:,} of {tried:,}"


def compare_variants(
    variants: Study | Iterable[Variant],
    *,
    currency: str | None = None,
    earlier: Comparison | None = None,
) -> Comparison:
    """Put variants side by side; or those of a study, with its own plan unless one of them is that.

    Every plan is tried against PMU losses, branch outages and whatever else any of them has to
    survive. `currency` labels the costs, and is by default a study's own. An `earlier` comparison
    saves examining the same plans again.
    """
    present = None
    if isinstance(variants, Study):
        currency = variants.report.currency if currency is None else currency
        variants, present = with_own_plan(variants)
    listed = [Variant(one.name, sound_plan(one.plan)) for one in distinct_variants(variants)]
    if not listed:
        raise InputError("There is no plan to compare.")
    problems = [variant.plan.problem for variant in listed]
    tried_on = tuple(_with_failures_of_all(problem, problems) for problem in problems)
    performances = tuple(
        _recalled(earlier, variant.plan, problem) or _performance(variant.plan, problem)
        for variant, problem in zip(listed, tried_on, strict=True)
    )
    return Comparison(tuple(listed), performances, present, currency or "", tried_on)


def with_own_plan(study: Study) -> tuple[Sequence[Variant], str | None]:
    """The study's variants and its own plan, and the name that this has among them."""
    if study.plan is None or study.plan.status is Status.INFEASIBLE:
        return study.variants, None
    for variant in study.variants:
        if variant.holds(study.plan):
            return study.variants, variant.name
    name = unused_name(PRESENT, [variant.name for variant in study.variants])
    return (*study.variants, Variant(name, study.plan)), name


def _with_failures_of_all(problem: Problem, everyone: Sequence[Problem]) -> Problem:
    """A problem without a contingency list borrows the first that there is for its grid."""
    lists = (
        one.contingencies
        for one in (problem, *everyone)
        if one.contingencies and same_network(one.grid, problem.grid)
    )
    survive = frozenset(BOTH).union(*(one.survive for one in everyone))
    return replace(problem, survive=survive, contingencies=next(lists, ()))


def _recalled(earlier: Comparison | None, plan: Plan, tried_on: Problem) -> Performance | None:
    if earlier is None:
        return None
    for variant, problem, performance in zip(
        earlier.variants, earlier._tried_on, earlier.performances, strict=False
    ):
        # Grids compare equal whatever their impedances.
        if problem.grid is tried_on.grid and variant.holds(plan) and problem == tried_on:
            return performance
    return None


def _performance(plan: Plan, tried_on: Problem) -> Performance:
    scenarios = Scenarios(Observation(tried_on, plan.devices), tried_on.failure_kinds)
    failures = {}
    for kind, tally in scenarios.tallies().items():
        lost = sum(bool(scenarios.missed(one)) for one in scenarios.suspects(kind))
        failures[kind] = Survival(tally.tested - lost, tally.tested)
    return Performance(_worst_error(plan), failures)


def _worst_error(plan: Plan) -> float | None:
    if plan.worst_expected_error is not None:
        return plan.worst_expected_error
    try:
        return float(needed_errors(plan.problem, plan.devices).max())
    except NoPowerFlowError:
        return None
