"""What page one says, as plain sentences. No list in them grows with the grid."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING

from pmu_planner.errors import listing
from pmu_planner.model import Failure, Listed, Problem, ReportSettings, Rule, exact_amount
from pmu_planner.model.installed import overrated_sentence
from pmu_planner.plan import Plan, Status
from pmu_planner.reports.assumptions import cutting_cases
from pmu_planner.reports.order import items_of
from pmu_planner.table import Table
from pmu_planner.verdict import (
    FAILURES,
    TOTAL,
    excused_buses,
    has_prices,
    meters_sentence,
    siting_demands,
    verdict,
)
from pmu_planner.version import __version__
from pmu_planner.wording import amount, buses, counted, money, percent, says_bus

if TYPE_CHECKING:
    from pmu_planner.analysis import Verification

Facts = Iterator[tuple[str, str]]
"""Terms, each with its text."""

_MOST_NAMED = 4


def title_of(problem: Problem, report: ReportSettings) -> str:
    area = f", {_areas(problem)}" if problem.area else ""
    return report.title or f"PMU placement for {problem.grid.title}{area}"


def origin(problem: Problem, report: ReportSettings) -> Facts:
    """Who made the report, when, from what and with what."""
    grid = problem.grid
    if report.author:
        yield "Author", report.author
    yield "Date", date.today().isoformat()
    yield "Grid", grid.title
    yield "Grid file", grid.facts.file or "not recorded"
    yield "Made with", f"PMU Planner {__version__}"


def needed_buses(problem: Problem) -> str:
    """Such as "all 350 buses of 115 kV or more in area 7"."""
    count, exempt = int(problem.required.sum()), problem.exempt - problem.scope.unneeded.ids
    text = f"{'the' if count < 2 or exempt else 'all'} {counted(count, 'bus')}"
    if problem.min_kv:
        text += f" of {amount(problem.min_kv)} kV or more"
    text += f" in {_areas(problem)}" if problem.area else " in the grid"
    return text + " that must be observed" * bool(exempt)


def _areas(problem: Problem) -> str:
    areas = sorted(problem.area, key=lambda name: (len(name), name))
    return f"{'area' if len(areas) == 1 else 'areas'} {listing(areas, _MOST_NAMED)}"


def achievement(plan: Plan) -> str:
    """The headline's second part: the area, the failures and the target."""
    problem = plan.problem
    helped = counted(len(problem.installed), "installed PMU")
    subject = f"With the {helped}, the plan" if problem.installed else "The plan"
    claims = []
    if tested := [kind for kind, tally in plan.failures.items() if tally.tested]:
        singles = " or ".join(kind.noun for kind in tested if kind is not Listed.CONTINGENCY)
        failures = [f"any single {singles} (N-1)"] * bool(singles)
        failures += [_cases(problem)] * (Listed.CONTINGENCY in tested)
        excepted = any(_failures_left_out(plan)) or Failure.SUBSTATION_LOSS in tested
        claims.append(f"survives {listing(failures)}{', with the exceptions below' * excepted}")
    if problem.max_error is not None:
        claims.append(f"meets the accuracy target of {percent(problem.max_error)}")
    return " ".join([f"{subject} observes {needed_buses(problem)}.", *map("It {}.".format, claims)])


def _cases(problem: Problem) -> str:
    count = len(problem.contingencies)
    return "the listed contingency" if count == 1 else f"the {count:,} listed contingencies"


def request(problem: Problem) -> Facts:
    yield "Observe", f"{_capital(needed_buses(problem))}."
    failures = [
        _cases(problem) if kind is Listed.CONTINGENCY else FAILURES[kind]
        for kind in problem.failure_kinds
    ]
    yield "Survive", f"{_capital('; '.join(failures))}." if failures else "No failure."
    if problem.max_error is not None:
        target = f"An expected voltage error of at most {percent(problem.max_error)} at each bus"
        yield "Accuracy", f"{target}, if each PMU reading has an error of {percent(problem.error)}."
    if demands := siting_demands(problem):
        yield "Siting", f"{_capital(listing(demands))}."
    each = "reads every circuit at its bus"
    if problem.channels is not None:
        each = f"has {counted(problem.channels, 'current channel')}"
    yield "Equipment", f"A new PMU {each}. At most {counted(problem.pmus_per_bus, 'PMU')} at a bus."
    choices = {
        f"{counted(len(problem.installed), 'PMU')} installed already": problem.installed,
        f"a PMU required at {counted(len(problem.pinned), 'bus')}": problem.pinned,
        f"no PMU allowed at {counted(len(problem.forbidden), 'bus')}": problem.forbidden,
    }
    sites = _capital("; ".join(text for text, group in choices.items() if group))
    if sites or problem.meters:
        yield "Sites", f"{sites and f'{sites}.'} {meters_sentence(problem)}".strip()
    yield "Assume", f"{problem.rule.assumption} (The rule is called {problem.rule}.)"
    if overrated := overrated_sentence(problem):
        yield "", overrated


def purchase_table(plan: Plan, currency: str) -> Table:
    """For a problem with prices: PMUs, substations and the total, as text in the currency."""
    problem, items = plan.problem, items_of(plan)
    new = [device for item in items for device in item.new]
    prices = {"PMUs": [problem.price_at(device.bus) for device in new]}
    if problem.prices_substations:
        ready = set(map(problem.substation_of, problem.installed))
        works = [float(item.substation_cost) for item in items if item.key not in ready]
        prices["Substations to make ready for their first PMU"] = works
    rows = []
    for what, each in prices.items():
        ends = [money(end(each), currency) for end in (min, max) if each]
        span = " to ".join(dict.fromkeys(ends))
        rows.append((what, f"{len(each):,}", span, money(sum(map(exact_amount, each)), currency)))
    rows.append((TOTAL, "", "", money(plan.cost, currency)))
    return Table("What to buy", ("item", "quantity", "unit_price", "cost"), rows)


def places(plan: Plan) -> str:
    """Where the new PMUs go: "in 40 substations", "in Ash and Oak", or "at buses 2 and 9"."""
    titles = [item.title for item in items_of(plan) if item.new]
    sites = list(dict.fromkeys(device.bus for device in plan.devices if not device.installed))
    if len(sites) <= 2 * _MOST_NAMED and all(map(says_bus, titles)):
        return f"at {buses(sites)}"
    if len(titles) > 3 * _MOST_NAMED or sum(map(len, titles)) > 180:
        return f"in {counted(len(titles), 'substation')}"
    return f"in {listing(titles, len(titles))}"


def certainty(plan: Plan, currency: str, verification: "Verification | None") -> Facts:
    if plan.status is Status.INFEASIBLE:
        yield "No plan", "This is proved. A longer search or a larger budget would not find one."
    else:
        yield "It works", _check(plan)
        yield "Its cost", _recorded(plan, currency) or verdict(plan, currency)
    if verification:
        finding = verification.finding
        if verification.confirmed and plan.devices and has_prices(plan.problem):
            finding = f"No plan costs less than {money(plan.cost, currency)}."
        found = f"{verification.outcome}. {finding}"
        yield "Its proof", f"A second proof, independent of the solver: {found}"


def _recorded(plan: Plan, currency: str) -> str:
    """Empty unless the best lower bound is one that a saved study records."""
    if (bound := plan.recorded_bound) is None:
        return ""
    claim = "no plan is cheaper"
    if plan.recorded_gap:
        least = f"costs at least {money(bound, currency)}"
        if not has_prices(plan.problem):
            least = f"needs at least {counted(math.ceil(bound), 'new PMU')}"
        claim = f"any plan {least}, so at most {plan.recorded_gap:.1%} could still be saved"
    return f"The study records that {claim}. That proof was not repeated for this report."


def _check(plan: Plan) -> str:
    text = "A checker that is independent of the search found all needed buses observed"
    if tested := sum(tally.tested for tally in plan.failures.values()):
        text += f", also after {'each of ' * (tested > 1)}{counted(tested, 'failure')}"
    if plan.worst_expected_error is not None:
        text += f". The largest expected error is {percent(plan.worst_expected_error)}"
    return f"{text}."


def limits(plan: Plan) -> Facts:
    """What the plan does not cover."""
    problem = plan.problem
    if left_out := list(_buses_left_out(problem)):
        yield "Buses", f"{listing(left_out)}."
    for at, limit in enumerate(_failure_limits(plan)):
        yield "" if at else "Failures", limit
    if problem.max_error is None:
        yield "Accuracy", "No target was set. An observed bus can still have a large error."
    elif problem.failure_kinds:
        yield "Accuracy", "Errors after a failure. The target holds only while nothing has failed."
    data = "Other switching states and later changes to the grid."
    if problem.rule is Rule.POWER_DOMINATION:
        data += " Meters for the injections, which the rule takes as known."
    elif problem.rule.uses_zero_injection and problem.zero_injection:
        data += " A load or generator at a bus that is taken to have zero injection."
    yield "Grid", data


def _buses_left_out(problem: Problem) -> Iterator[str]:
    scope = problem.scope
    if outside := scope.outside.ids - problem.grid.internal_buses:
        yield f"{counted(len(outside), 'bus')} outside {_areas(problem)}"
    if low := scope.unneeded.ids - scope.closed.ids:
        within = " in the study area" * bool(problem.area)
        yield f"{counted(len(low), 'bus')} below {amount(problem.min_kv or 0)} kV{within}"
    if exempt := problem.exempt - scope.unneeded.ids:
        yield _named(problem.grid.in_order(exempt), "exempt bus")


def _failure_limits(plan: Plan) -> Iterator[str]:
    survive = plan.problem.survive
    if not plan.failures:
        yield "None is planned for. One PMU loss or branch outage may leave buses unobserved."
        return
    unplanned = [f"a {kind.noun}" for kind in Failure if kind not in survive]
    listed = ", unless they are a listed contingency" * bool(plan.problem.contingencies)
    yield f"Two failures at once{listed}."
    yield from _failures_left_out(plan)
    if unplanned:
        text = f"{_capital(listing(unplanned))} {'are' if unplanned[1:] else 'is'} not planned for."
        if weak := len(plan.doubled_up):
            text += (
                f" At {counted(weak, 'substation')}, losing all PMUs at once would leave buses of "
                "other substations unobserved."
            )
        yield text
    if Failure.SUBSTATION_LOSS in survive:
        yield "The buses of a substation that has lost all its PMUs."


def _failures_left_out(plan: Plan) -> Iterator[str]:
    """The exceptions within the kinds of failure that were asked for."""
    problem = plan.problem
    if skipped := sum(tally.skipped for tally in plan.failures.values()):
        yield f"{counted(skipped, 'branch outage')} that would split the grid."
    if cutting := cutting_cases(problem):
        yield f"The buses that are cut off in {cutting:,} of the listed contingencies."
    if excused := excused_buses(problem):
        yield f"Any failure, for {_named(excused, 'excused bus')}."


def _named(ids: Sequence[str], noun: str) -> str:
    return f"{counted(len(ids), noun)} ({listing(ids, _MOST_NAMED)})"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
