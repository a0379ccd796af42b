"""All that a plan takes for granted, as terms and sentences for the report."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from itertools import compress

from pmu_planner.errors import listing
from pmu_planner.model import Listed, MeterKind, Problem
from pmu_planner.model.installed import overrated_sentence
from pmu_planner.verdict import (
    FAILURES,
    currency_of,
    excused_buses,
    has_prices,
    meters_sentence,
    scope_sentence,
    siting_demands,
)
from pmu_planner.wording import bus_title, counted, money, percent

_MOST_NAMED = 500
_MOST_CASES = 20


def assumptions(problem: Problem, currency: str = "") -> Iterator[tuple[str, str]]:
    """Buses outside the study area are counted, and not named."""
    buses, currency = partial(_buses, problem), currency_of(problem, currency)
    yield "A PMU", _pmu(problem)
    yield "Rule", f"{problem.rule}. {problem.rule.assumption}"
    if problem.rule.uses_zero_injection:
        yield "Zero injection", _zero_injection(problem)
    if problem.meters:
        yield "Meters", _meters(problem)
    if scope := scope_sentence(problem):
        yield "Study area", scope
    if demands := siting_demands(problem):
        yield "Siting rules", f"The planner asks for {listing(demands)}."
    failures = ", or ".join(FAILURES[failure] for failure in problem.failure_kinds)
    yield "Failures", f"The plan must survive {failures}." if failures else "None is planned for."
    if problem.contingencies:
        yield "Contingencies", _contingencies(problem)
    if failures and (excused := excused_buses(problem)):
        yield (
            "Excused from the failures",
            f"{buses(excused)}. Covered only while nothing has failed.",
        )
    if problem.max_error is not None:
        yield "Accuracy target", _target(problem, problem.max_error)
    yield "Costs", _costs(problem, currency)
    if problem.prices_substations:
        yield "Substation costs", _substation_costs(problem, currency)
    if problem.substations:
        yield "Substations as set", _substations(problem)
    if problem.pinned:
        yield "Pinned", buses(problem.pinned)
    if problem.forbidden:
        yield "Forbidden", buses(problem.forbidden)
    if problem.installed:
        yield "Installed, at no cost", buses(problem.installed)
    if problem.exempt:
        yield "Need no observing", buses(problem.exempt)
    if points := problem.grid.facts.line_points:
        yield "Within a line", f"{buses(points)}. These hold no PMU and need no observing."
    if problem.prefer_redundancy:
        yield "Preference", "Among the cheapest plans, the one that measures buses most often."


def _inside(problem: Problem, ids: Iterable[str]) -> tuple[str, ...]:
    return problem.grid.in_order(set(ids) - problem.scope.outside.ids)


def _buses(problem: Problem, ids: Collection[str]) -> str:
    inside = _inside(problem, ids)
    names = ", ".join(inside)
    text = {0: "None", 1: bus_title(names)}.get(len(inside), f"{len(inside):,} buses: {names}")
    if outside := len(ids) - len(inside):
        return f"{text}. Outside the study area: {counted(outside, 'bus')}"
    return text


def cutting_cases(problem: Problem) -> int:
    """How many listed contingencies cut off a bus that needs observing."""
    required, outages = problem.required, problem.outages(Listed.CONTINGENCY)
    return sum(any(required[bus] for bus in outage.excused) for outage in outages)


def _contingencies(problem: Problem) -> str:
    cases = problem.contingencies
    kinds = Counter(element.kind for case in cases for element in case.elements)
    nouns = {"branch": "branch outage", "bus": "bus outage", "pmu": "PMU site"}
    elements = listing(counted(count, nouns[kind]) for kind, count in sorted(kinds.items()))
    names = listing((case.name for case in cases), _MOST_CASES)
    text = f"{counted(len(cases), 'case')}, one at a time, with {elements} in all: {names}."
    if cutting := cutting_cases(problem):
        text += (
            f" In {cutting:,} of them, buses are left with no circuit or in an island with no "
            "generation. Those buses are not covered in that case."
        )
    return text


def _zero_injection(problem: Problem) -> str:
    """Thousands of buses that the grid's file implies would bury the few that the planner set."""
    grid, assumed = problem.grid, problem.zero_injection
    if len(assumed - problem.scope.outside.ids) <= _MOST_NAMED:
        return _buses(problem, assumed)
    added, removed = assumed - grid.zero_injection, grid.zero_injection - assumed
    return (
        f"{len(assumed):,} buses, going by the grid's data. "
        f"Added: {_buses(problem, added)}. Removed: {_buses(problem, removed)}."
    )


def _pmu(problem: Problem) -> str:
    text = "Observes its bus and, through every branch there, the buses next to it."
    if problem.channels == 0:
        text = "A new one observes its bus alone: it has no channel for a current."
    elif problem.channels is not None:
        wired = f"at most {counted(problem.channels, 'circuit')} there, as in the wiring schedule"
        text = f"A new one observes its bus and the far end of {wired}."
    if problem.installed_circuits:
        at = listing(problem.grid.in_order(problem.installed_circuits), _MOST_NAMED)
        text += f" Those installed at {at} read only the currents in the list of meters."
    if problem.channels is not None and problem.installed.difference(problem.installed_circuits):
        text += " An installed one with no current listed reads every branch at its bus."
    if overrated := overrated_sentence(problem):
        text += f" {overrated}"
    if problem.pmus_per_bus > 1:
        text += f" A bus may hold up to {problem.pmus_per_bus} PMUs."
    return text


def _target(problem: Problem, target: float) -> str:
    return (
        f"No bus that needs observing has an expected error above {percent(target)}, with nothing "
        f"failed. The assumed error is {percent(problem.error)} for a PMU reading, and "
        f"{percent(problem.injection_error)} for a meter or a known injection that is not zero."
    )


def _meters(problem: Problem) -> str:
    text = meters_sentence(problem)
    if problem.meters_of(MeterKind.FLOW) or problem.meters_of(MeterKind.INJECTION):
        text += " Metered flows and injections count as known, whatever the rule."
    return text


def _costs(problem: Problem, currency: str) -> str:
    if not (priced := _inside(problem, problem.costs)):
        price = money(problem.pmu_cost, currency) if has_prices(problem) else "the same"
        return f"Every new PMU costs {price}."
    others = len(priced) < len(problem.grid.buses) - len(problem.scope.outside.ids)
    own = ((bus, problem.costs[bus]) for bus in priced)
    return f"A new PMU, by bus: {_prices(own, problem.pmu_cost if others else None, currency)}"


def _substations(problem: Problem) -> str:
    members: dict[str, list[str]] = {}
    for bus in _inside(problem, problem.substations):
        members.setdefault(problem.substation_title(problem.substations[bus]), []).append(bus)
    places = (f"{name} ({', '.join(buses)})" for name, buses in members.items())
    return f"The planner puts buses in {listing(places, _MOST_NAMED) or 'other areas only'}."


def _substation_costs(problem: Problem, currency: str) -> str:
    prices = f"{money(problem.substation_cost, currency)} each."
    inside = set(compress(problem.bus_substations, ~problem.scope.outside.mask))
    if priced := inside.intersection(problem.substation_costs):
        own = sorted(
            (problem.substation_title(key), problem.substation_costs[key]) for key in priced
        )
        prices = _prices(own, problem.substation_cost, currency)
    return f"{prices} Paid once by a substation that gets a new PMU and has no installed one."


def _prices(own: Iterable[tuple[str, float]], usual: float | None, currency: str) -> str:
    by_cost: dict[float, list[str]] = {}
    for place, cost in own:
        by_cost.setdefault(cost, []).append(place)
    groups = [f"{money(cost, currency)} at {', '.join(by_cost[cost])}" for cost in sorted(by_cost)]
    groups += [] if usual is None else [f"{money(usual, currency)} elsewhere"]
    return "; ".join(groups) + "."
