"""Why a plan has a PMU at a bus: what is lost without it, and what else would do."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from threading import Event

from pmu_planner.analysis.common import require_placement
from pmu_planner.analysis.naming import named, named_failure
from pmu_planner.analysis.shortfall import Shortfall
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.electrical import checked_plan
from pmu_planner.errors import InputError, whole_number
from pmu_planner.model import BusName, Device, Problem, exact_amount, tidy_cost
from pmu_planner.observability import Blackout
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import find_replacements, prepare_kernels, solve_problem
from pmu_planner.table import Cell, Table
from pmu_planner.wording import counted, money, percent, the_bus


@dataclass(frozen=True, repr=False)
class PmuReasons(Result):
    plan: Plan
    bus: str
    dark: tuple[str, ...]
    """The buses that need observing, and are unobserved without this PMU."""
    at_risk: tuple[str, ...] = ()
    """The further buses that a failure to survive would then leave unobserved."""
    replacements: tuple[str, ...] | None = None
    """Every allowed site that could take this PMU while the others stay, the cheapest first.

    Empty if the PMU is not needed at all, and `None` if the search was not finished.
    """
    without: Plan | None = None
    """The best plan that forbids this bus. `None` until it is solved."""
    unequipped: tuple[str, ...] = ()
    """What the siting rules require, and only this PMU equips."""
    move_costs: Mapping[str, Fraction] = field(default_factory=dict)
    """What moving to each replacement adds to the cost, with what it changes in substations."""
    inaccurate: tuple[str, ...] = ()
    """The buses that stay observed without this PMU, but miss the accuracy target."""
    shortfall: Shortfall | None = None
    """All that is lost without the PMUs at the bus, which go together."""
    one_fewer: Shortfall | None = None
    """Where the bus has several: the least that is lost without one of the new ones."""
    for_channels: bool = False
    """A PMU here could go if the other new PMUs read all the circuits at their buses."""

    @property
    def blackouts(self) -> tuple[Blackout, ...]:
        """The failures that leave the buses `at_risk` unobserved, the worst first."""
        return self._shortfall.blackouts

    @property
    def _shortfall(self) -> Shortfall:
        if self.shortfall is None:
            return Shortfall(self.plan.problem, self.dark, unequipped=self.unequipped)
        return self.shortfall

    @property
    def extra_cost(self) -> float | None:
        """What the plan that forbids the bus costs more. `None` if there is no such plan."""
        if self.without is None or self.without.status is Status.INFEASIBLE:
            return None
        return tidy_cost(self.without.exact_cost - self.plan.exact_cost)

    @property
    def extra_cost_range(self) -> tuple[float, float] | None:
        """What forbidding the bus adds to the least cost: from, to. They are equal if proved."""
        limits = self._exact_range
        return limits and (tidy_cost(limits[0]), tidy_cost(limits[1]))

    @property
    def _exact_range(self) -> tuple[Fraction, Fraction] | None:
        if self.without is None or self.without.status is Status.INFEASIBLE:
            return None
        least = self.without.exact_bound - self.plan.exact_cost
        if self.bus not in self.plan.problem.pinned:
            least = max(least, Fraction(0))  # Only lifting a pin can save money.
        return least, self.without.exact_cost - self.plan.exact_bound

    @property
    def summary(self) -> str:
        return " ".join(filter(None, (self.loss_text, self.replacement_text, self.ban_text)))

    @property
    def _count(self) -> int:
        """All the PMUs at the bus go, and move, together."""
        return sum(device.bus == self.bus for device in self.plan.devices)

    @property
    def title(self) -> str:
        pmus = "PMU" if self._count == 1 else f"{self._count} PMUs"
        return f"{pmus} at {named(self.plan.problem.grid, [self.bus])}"

    @property
    def why(self) -> tuple[str, ...]:
        """Why the PMU is bought, in sentences that call it "it". The main reason is the first."""
        return tuple(self._why("it" if self._count == 1 else "them"))

    @property
    def loss_text(self) -> str:
        return " ".join(self._why(f"the {self.title}"))

    def _why(self, subject: str) -> Iterator[str]:
        problem, fewer = self.plan.problem, self.one_fewer
        if self._shortfall:
            yield from self._shortfall.sentences(f"Without {subject}")
            if self.bus in problem.fixed:
                yield f"A PMU is {problem.status_of(self.bus)} here in any case."
        else:
            yield from self._why_unneeded(subject)
        if fewer:
            yield fewer.sentences("With one PMU fewer here")[0]
        elif fewer is not None and (self._shortfall or self.bus in problem.fixed):
            yield "The plan also works with one PMU fewer here."
        if self.for_channels:
            pmu = "It is" if self._count == 1 else "The extra PMU is"
            channels = counted(problem.channels or 0, "channel")
            yield (
                f"{pmu} needed only because a new PMU has {channels}: "
                "the others would be enough if they could read all their circuits."
            )

    def _why_unneeded(self, subject: str) -> Iterator[str]:
        plan, problem = self.plan, self.plan.problem
        works = f"The plan meets every requirement without {subject}"
        if self.bus in problem.pinned:
            yield f"{works}: only the pin keeps a PMU here."
        elif self.bus in problem.installed:
            yield f"{works}, but a PMU is installed here already."
        elif saving := plan.exact_cost - problem.exact_cost(_others(plan, self.bus)):
            yield f"{works}, and then costs {money(saving)} less."
            yield "So this plan is not the cheapest: continue the search for a better one."
        else:
            yield f"{works}, but would cost no less."

    @property
    def replacement_text(self) -> str:
        subject, it = ("it", "it") if self._count == 1 else ("they", "them")
        if self.replacements is None:
            return f"The search for sites that could replace {it} is not finished."
        if self.replacements:
            several = "any one of " * (len(self.replacements) > 1)
            sites = several + named(self.plan.problem.grid, self.replacements)
            return f"With the others in place, {subject} could move to {sites}."
        if self._shortfall:
            return f"No single site can replace {it} while the others stay in place."
        return ""

    @property
    def ban_text(self) -> str:
        without, extra, limits = self.without, self.extra_cost, self._exact_range
        if without is None:
            return ""
        if extra is None or limits is None:
            return f"Forbidding this bus leaves no plan. {without.conflict}"
        least, most = limits
        outcome = f"{_effect(extra)}, with {counted(without.count, 'PMU')} in all"
        if least == most == without.exact_cost - self.plan.exact_cost:
            return f"Forbidding this bus {outcome}: proved."
        found = f"The best plan found without this bus {outcome}."
        if least == most:
            return f"{found} Forbidding it adds {money(most)} to the least cost: proved."
        if least <= 0:
            return f"{found} What forbidding it adds to the least cost is not proved."
        return (
            f"{found} That is not proved: forbidding it adds between {money(least)} and "
            f"{money(most)} to the least cost."
        )

    def table(self) -> Table:
        grid = self.plan.problem.grid
        rows = [
            (finding, bus, cost, grid.bus(bus).name, reason)
            for finding, bus, cost, reason in self._findings()
        ]
        columns = ("finding", "bus", "cost_change", "name", "reason")
        return Table(f"Why a PMU at {the_bus(self.bus)}", columns, rows, self.summary)

    def _findings(self) -> Iterator[tuple[str, str, Cell, str]]:
        """Programs select rows by the first cell, so its words stay. The last is for readers."""
        grid = self.plan.problem.grid
        for bus in self.dark:
            yield "goes dark", bus, None, "Unobserved without it"
        worst = {bus: one for one in reversed(self.blackouts) for bus in one.blinded}
        for bus in grid.in_order(worst):
            reason = f"Unobserved after {named_failure(grid, worst[bus])}"
            yield "goes dark in a failure", bus, None, reason
        errors = dict(self._shortfall.errors)
        for bus in grid.in_order(errors):
            reason = f"Misses the accuracy target: {percent(errors[bus])}"
            yield "misses the accuracy target", bus, None, reason
        for bus in self.replacements or ():
            cost = tidy_cost(self.move_costs.get(bus, 0))
            yield "could replace it", bus, cost, "Could replace it"
        if limits := self.extra_cost_range:
            ends = {", at least": limits[0], ", at most": limits[1]}
            for end, cost in ({"": limits[0]} if limits[0] == limits[1] else ends).items():
                yield f"forbidding it{end}", self.bus, cost, f"Forbidding this bus{end}"
        elif self.without is not None:
            yield "forbidding it leaves no plan", self.bus, None, "No plan exists without this bus"


def _effect(extra_cost: float) -> str:
    if extra_cost > 0:
        return f"costs {money(extra_cost)} more"
    return f"saves {money(-extra_cost)}" if extra_cost else "costs nothing more"


def explain_pmu(
    plan: Plan,
    bus: BusName,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[PmuReasons], None] | None = None,
    stop: Event | None = None,
) -> PmuReasons:
    """Explain one PMU of a plan. Forbidding a pinned or installed PMU lifts that status first."""
    plan = require_placement(plan)
    seed = whole_number(seed, "The seed", least=0)
    prepare_kernels(plan.problem)
    clock = Clock(time_limit, stop)
    return with_other_sites(why_bought(plan, bus), clock, seed, progress)


def why_bought(plan: Plan, bus: BusName) -> PmuReasons:
    """The part of the answer that takes the checker, and no search."""
    if (pmu := plan.problem.grid.bus(bus).id) not in plan.pmus:
        raise InputError(f"The plan has no PMU at {the_bus(pmu)}.")
    problem, rest = plan.problem.without_pmus_at([pmu]), _others(plan, pmu)
    lost = Shortfall.of(problem, rest)
    if plan.count - len(rest) > 1:
        fewer, left = _one_fewer(plan, pmu)
        for_channels = bool(fewer) and _work_with_all_circuits(plan.problem, left)
    else:
        fewer, for_channels = None, bool(lost) and _work_with_all_circuits(problem, rest)
    return PmuReasons(
        plan,
        pmu,
        dark=lost.dark,
        at_risk=lost.at_risk,
        unequipped=lost.unequipped,
        inaccurate=problem.grid.in_order(bus for bus, _ in lost.errors),
        shortfall=lost,
        one_fewer=fewer,
        for_channels=for_channels,
    )


def with_other_sites(
    reasons: PmuReasons, clock: Clock, seed: int, progress: Callable[[PmuReasons], None] | None
) -> PmuReasons:
    """Add the sites that could replace the PMU, and then the best plan that forbids its bus."""
    plan, pmu = reasons.plan, reasons.bus
    banned, rest = plan.problem.without_pmus_at([pmu]), _others(plan, pmu)
    if (moves := find_replacements(plan, pmu, clock)) is not None:
        costs = _move_costs(plan, banned, rest, moves)
        sites = tuple(sorted(costs, key=costs.__getitem__))
        reasons = replace(reasons, replacements=sites, move_costs=costs)
    if progress:
        progress(reasons)
    if clock.stopped:
        return reasons
    without = solve_problem(banned, time_limit=clock.left(), seed=seed, start=plan, stop=clock.stop)
    if (moves or not reasons.shortfall) and without.status is Status.FEASIBLE:
        # A solve that was cut short may have missed the cheapest move, or plain removal.
        cheapest = min(moves or (), key=lambda move: reasons.move_costs[move[0].bus], default=())
        if banned.exact_cost(moved := (*rest, *cheapest)) < without.exact_cost:
            without = checked_plan(banned, moved, without.exact_bound)
    return replace(reasons, without=without)


def _others(plan: Plan, bus: str) -> tuple[Device, ...]:
    return tuple(device for device in plan.devices if device.bus != bus)


def _move_costs(
    plan: Plan, problem: Problem, rest: Sequence[Device], moves: list[tuple[Device, ...]]
) -> dict[str, Fraction]:
    saving = plan.exact_cost - problem.exact_cost(rest)
    ready = (
        {problem.substation_of(one.bus) for one in rest} if problem.prices_substations else set()
    )
    costs = {}
    for move in moves:
        name = problem.substation_of(move[0].bus) if ready else ""
        paid = exact_amount(problem.price_of_substation(name)) if name in ready else 0
        costs[move[0].bus] = problem.exact_cost(move) - paid - saving
    return costs


def _one_fewer(plan: Plan, bus: str) -> tuple[Shortfall, tuple[Device, ...]]:
    """The least that is lost without one of the new PMUs at a bus, and the PMUs that are left."""
    devices = plan.devices
    places = {one: at for at, one in enumerate(devices) if one.bus == bus and not one.installed}
    lefts = (devices[:at] + devices[at + 1 :] for at in places.values())
    trials = ((Shortfall.of(plan.problem, left), left) for left in lefts)
    return min(trials, key=lambda trial: trial[0].size)


def _work_with_all_circuits(problem: Problem, devices: Sequence[Device]) -> bool:
    if problem.channels is None:
        return False
    return not Shortfall.of(problem, [one if one.installed else Device(one.bus) for one in devices])
