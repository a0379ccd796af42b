"""The sentences about a plan that the command line and the report share."""

from collections import Counter
from collections.abc import Collection, Mapping
from itertools import starmap
from typing import TypeVar

from pmu_planner.errors import listing
from pmu_planner.model import Device, Failure, FailureKind, Grid, Listed, Problem, tidy_cost
from pmu_planner.observability import Tally
from pmu_planner.plan import Plan, Status
from pmu_planner.wording import amount, buses, counted, money, percent

FAILURES: dict[FailureKind, str] = {
    Failure.PMU_LOSS: "the loss of any one PMU",
    Failure.BRANCH_OUTAGE: "the outage of any one circuit that does not split the grid",
    Failure.SUBSTATION_LOSS: "the loss of all PMUs of any one substation, its own buses aside",
    Listed.CONTINGENCY: "each listed contingency",
}
KINDS: dict[FailureKind, str] = {
    Failure.PMU_LOSS: "PMU losses",
    Failure.BRANCH_OUTAGE: "Branch outages",
    Failure.SUBSTATION_LOSS: "Substation losses",
    Listed.CONTINGENCY: "Contingencies",
}
VOLTAGE_ONLY = "voltage only"
TOTAL = "Total"
"""Begins the last row of the equipment list."""

_Currency = TypeVar("_Currency", str, str | None)


def is_priced(problem: Problem) -> bool:
    """Whether a plan's cost can differ from its number of PMUs."""
    return has_prices(problem) or bool(problem.installed)


def has_prices(problem: Problem) -> bool:
    """Whether a plan's cost is money. Otherwise it is the number of new PMUs."""
    return bool(problem.costs or problem.pmu_cost != 1 or problem.prices_substations)


def currency_of(problem: Problem, currency: _Currency) -> _Currency | str:
    """The planner's currency, unless this problem's costs only count PMUs."""
    return currency if has_prices(problem) else ""


def has_equipment(problem: Problem) -> bool:
    """Whether there is more to order than one PMU at each of some buses."""
    priced = problem.pmu_cost != 1 or problem.prices_substations
    wired = problem.channels is not None or problem.pmus_per_bus > 1 or problem.installed_circuits
    return bool(priced or wired)


def circuit_name(grid: Grid, bus: str, branch: int) -> str:
    """A circuit as seen from one end: the far bus, as "7", or "7 (circuit 2)" among parallels."""
    near = grid.index(bus)
    far = sum(grid.ends[branch]) - near
    if grid.circuits[min(near, far), max(near, far)] == 1:
        return grid.ids[far]
    return f"{grid.ids[far]} (circuit {grid.branches_between(near, far).index(branch) + 1})"


def circuit_label(grid: Grid, bus: str, branch: int) -> str:
    """`circuit_name` for whoever wires it, who knows one of parallel circuits by its own name."""
    name, own = circuit_name(grid, bus, branch), grid.branches[branch].name
    telling = own and name not in grid and not name.endswith(f"(circuit {own})")
    return f"{name[:-1]}, called {own})" if telling else name


def wiring_of(grid: Grid, device: Device) -> tuple[str, ...]:
    """What each of a PMU's channels reads."""
    names = tuple(circuit_name(grid, device.bus, branch) for branch in device.wired(grid))
    return names or (VOLTAGE_ONLY,)


def siting_demands(problem: Problem) -> list[str]:
    """The siting rules that are set, each as it follows "ask for"."""
    kv, plants, ties, dc = problem.siting_rules
    demands = {
        f"a PMU on every bus of {amount(kv or 0)} kV or more": kv is not None,
        f"a PMU at every plant of {amount(plants or 0)} MW or more": plants is not None,
        "a current on every tie between areas": ties,
        "a PMU on every DC terminal": dc,
    }
    return [demand for demand, is_set in demands.items() if is_set]


def scope_sentence(problem: Problem) -> str:
    """Which buses the study is about. Empty if that is the whole grid."""
    limits = []
    if areas := sorted(problem.area, key=lambda name: (len(name), name)):
        limits.append(f"in {'area' if len(areas) == 1 else 'areas'} {listing(areas, 40)}")
    if problem.min_kv:
        limits.append(f"of {amount(problem.min_kv)} kV or more")
    if not limits:
        return ""
    sizes = f"{int(problem.required.sum()):,} of {len(problem.grid.buses):,}"
    closed = " New PMUs go in no other area." if areas else ""
    return f"Only the buses {' and '.join(limits)} need observing: {sizes}.{closed}"


def meters_sentence(problem: Problem) -> str:
    """What is measured already. Empty if nothing is."""
    kinds = Counter(meter.kind.value for meter in problem.meters)
    counts = listing(counted(count, kind) for kind, count in sorted(kinds.items()))
    return f"Measured already: {counts}." if kinds else ""


def tally_text(tally: Tally) -> str:
    """Such as "27 tested, 2 skipped because they split the grid"."""
    text = f"{tally.tested:,} tested, {tally.skipped:,} skipped"
    if tally.skipped:
        text += f" because {'it splits' if tally.skipped == 1 else 'they split'} the grid"
    if tally.parallel:
        text += f", {tally.parallel:,} harmless because a parallel circuit remains"
    return text


def tally_sentences(tallies: Mapping[FailureKind, Tally]) -> list[str]:
    """What was tested of each kind, with no word on the outcome."""
    return [f"{KINDS[failure]}: {tally_text(tally)}." for failure, tally in tallies.items()]


def survival_sentence(failure: FailureKind, tally: Tally) -> str:
    """For a placement that survives every such failure. If none was tested, it claims nothing."""
    if tally.tested:
        return f"It survives {FAILURES[failure]}: {tally_text(tally)}."
    return f"{KINDS[failure]} are not covered: {tally_text(tally)}."


def excused_buses(problem: Problem) -> tuple[str, ...]:
    """Those that need observing, but not through failures."""
    return problem.grid.in_order(problem.excused - problem.optional)


def excused_sentences(excused: Collection[str]) -> list[str]:
    """What must go with every claim of survival. None if no bus is excused."""
    text = f"Excused, and so not covered through any failure: {buses(excused)}."
    return [text] if excused else []


def survival_sentences(plan: Plan) -> list[str]:
    """What a plan survives, and which buses that leaves out."""
    claims = list(starmap(survival_sentence, plan.failures.items()))
    return claims and claims + excused_sentences(excused_buses(plan.problem))


def doubling_sentence(plan: Plan) -> str:
    """Empty unless the plan survives PMU losses only because PMUs share a substation."""
    if not (weak := plan.doubled_up):
        return ""
    shared = sum(count > 1 for count in Counter(one.bus for one in plan.devices).values())
    at_buses = f" {counted(shared, 'bus')} {'has' if shared == 1 else 'have'} several PMUs."
    return (
        f"It survives a PMU loss only by doubling up: for {len(weak):,} of its "
        f"{counted(len(plan.substations), 'substation')}, losing all PMUs there at once leaves "
        f"buses outside it unobserved.{at_buses * bool(shared)}"
    )


def any_tested(tallies: Mapping[FailureKind, Tally]) -> bool:
    return any(tally.tested for tally in tallies.values())


def target_sentence(target: float, worst: float) -> str:
    return (
        f"The accuracy target of {percent(target)} is met: the largest expected error is "
        f"{percent(worst)}."
    )


def inner_place(grid: Grid, bus: str) -> str:
    """What one of `Grid.internal_buses` is, or nothing for any other bus."""
    if bus in grid.star_points:
        return "a transformer's star point"
    return "a point within a multi-section line" if bus in grid.facts.line_points else ""


def size_of(plan: Plan, currency: str | None = None) -> str:
    """Such as "8 PMUs (2 installed already), cost 6.5", or "7 substations, 8 PMUs, 920,000"."""
    size = counted(plan.count, "PMU")
    if installed := len(plan.problem.installed):
        size += f" ({installed:,} installed already)"
    cost = money(plan.cost, currency_of(plan.problem, currency))
    if plan.problem.prices_substations:
        return f"{counted(len(plan.substations), 'substation')}, {size}, {cost}"
    return f"{size}, cost {cost}" if is_priced(plan.problem) else size


def bound_of(plan: Plan, currency: str | None = None) -> str:
    """The proved lower bound, as "61", or "61 (64 recorded)" while a higher one is on record."""
    currency = currency_of(plan.problem, currency)
    proved, recorded = money(plan.lower_bound, currency), plan.recorded_bound
    return proved if recorded is None else f"{proved} ({money(recorded, currency)} recorded)"


def verdict(plan: Plan, currency: str | None = None, *, brief: bool = False) -> str:
    """What is proved about the plan. `brief` leaves out the lower bound."""
    if plan.conflict and plan.conflict.best_errors:
        return str(plan.conflict)
    if plan.status is Status.INFEASIBLE:
        return f"No plan exists. {plan.conflict or ''}".strip()
    priced, currency = is_priced(plan.problem), currency_of(plan.problem, currency)
    if plan.status is Status.OPTIMAL:
        rival = "no cheaper plan" if priced else "no plan with fewer PMUs"
        return f"Proved optimal: {rival} meets these assumptions."
    if plan.recorded_bound is not None and not plan.recorded_gap:
        return (
            "Not proved optimal here: the study records that no plan is cheaper, but that proof "
            "has not been repeated."
        )
    if plan.recorded_bound is not None:
        return (
            "Not proved optimal: a gap of "
            f"{plan.recorded_gap:.1%} is recorded, but its lower bound of "
            f"{money(plan.recorded_bound, currency)} has not been proved again."
        )
    if not plan.lower_bound:
        return "Not proved optimal: the plan passed the check, but no lower bound is known."
    bound = money(tidy_cost(plan.lower_bound), currency)
    floor = f"costs at least {bound}" if priced else f"needs at least {bound} PMUs"
    rest = tidy_cost(plan.exact_cost - plan.exact_bound)
    saving = money(rest, currency) if priced else counted(int(rest), "PMU")
    why = "" if brief else f". Any plan {floor}"
    return (
        f"Not proved optimal: at most {saving} could still be saved{why}, a gap of {plan.gap:.1%}."
    )
