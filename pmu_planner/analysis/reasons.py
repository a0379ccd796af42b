"""Why a plan has a PMU at a bus: what goes dark without it, and what else would do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from threading import Event

from pmu_planner.analysis.common import require_placement
from pmu_planner.clock import Clock
from pmu_planner.electrical import checked_plan, needed_errors, within_target
from pmu_planner.errors import InputError, listing, whole_number
from pmu_planner.model import BusName, Device, exact_amount, tidy_cost
from pmu_planner.observability import Observation, equipped, exposed
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import find_replacements, prepare_kernels, solve_problem
from pmu_planner.table import Cell, Table
from pmu_planner.wording import amount, buses, counted, the_bus


@dataclass(frozen=True)
class PmuReasons:
    plan: Plan = field(repr=False)
    bus: str
    dark: tuple[str, ...]
    """The buses that need observing and go dark without this PMU."""
    at_risk: tuple[str, ...] = ()
    """The further buses that would then go dark in a failure that the plan must survive."""
    replacements: tuple[str, ...] | None = None
    """Every allowed site that could take this PMU while the others stay, the cheapest first.

    Empty if the PMU is not needed at all, and `None` if the search was not finished.
    """
    without: Plan | None = None
    """The best plan that forbids this bus. `None` until it is solved."""
    unequipped: tuple[str, ...] = ()
    """What the siting rules require, and only this PMU equips."""
    move_costs: Mapping[str, Fraction] = field(default_factory=dict, repr=False)
    """What moving to each replacement adds to the cost, with what it changes in substations."""
    inaccurate: tuple[str, ...] = ()
    """The buses that stay observed without this PMU, but miss the accuracy target."""

    @property
    def extra_cost(self) -> float | None:
        """What the plan that forbids the bus costs more. `None` if there is no such plan."""
        if self.without is None or self.without.status is Status.INFEASIBLE:
            return None
        return tidy_cost(self.without.exact_cost - self.plan.exact_cost)

    @property
    def extra_cost_range(self) -> tuple[float, float] | None:
        """What the ban adds to the least possible cost: from, to. They are equal if proved."""
        limits = self._exact_range
        return limits and (tidy_cost(limits[0]), tidy_cost(limits[1]))

    @property
    def _exact_range(self) -> tuple[Fraction, Fraction] | None:
        if self.without is None or self.without.status is Status.INFEASIBLE:
            return None
        least = self.without.exact_bound - self.plan.exact_cost
        if self.bus not in self.plan.problem.pinned:
            least = max(least, Fraction(0))  # A ban can only save money by lifting a pin.
        return least, self.without.exact_cost - self.plan.exact_bound

    @property
    def summary(self) -> str:
        return " ".join(filter(None, (self.loss_text, self.replacement_text, self.ban_text)))

    @property
    def _count(self) -> int:
        """All the PMUs at the bus go, and move, together."""
        return sum(device.bus == self.bus for device in self.plan.devices)

    @property
    def loss_text(self) -> str:
        pmus, it = ("PMU", "it") if self._count == 1 else (f"{self._count} PMUs", "them")
        lead = f"Without the {pmus} at {the_bus(self.bus)}"
        risk = f"a failure could blind {buses(self.at_risk)}"
        rules = f" The siting rules need {it} for {listing(self.unequipped)}." * bool(
            self.unequipped
        )
        if self.dark:
            verb = "goes" if len(self.dark) == 1 else "go"
            loss = f"{buses(self.dark)} {verb} dark{f', and {risk}' * bool(self.at_risk)}"
        else:
            loss = f"no bus goes dark{f', but {risk}' * bool(self.at_risk)}"
        target = f" The accuracy target needs {it} for {buses(self.inaccurate)}."
        return f"{lead}, {loss}.{rules}{target * bool(self.inaccurate)}"

    @property
    def replacement_text(self) -> str:
        subject, it = ("it", "it") if self._count == 1 else ("they", "them")
        if self.replacements is None:
            return f"The search for sites that could replace {it} is not finished."
        if self.replacements:
            sites = "any one of " * (len(self.replacements) > 1) + buses(self.replacements)
            return f"With the others in place, {subject} could move to {sites}."
        if self.dark or self.at_risk or self.unequipped or self.inaccurate:
            return f"No single site can replace {it} while the others stay in place."
        return "It needs no replacement." if self._count == 1 else "They need no replacement."

    @property
    def ban_text(self) -> str:
        without, extra, limits = self.without, self.extra_cost, self._exact_range
        if without is None:
            return ""
        if extra is None or limits is None:
            return f"Forbidding it leaves no plan. {without.conflict}"
        least, most = limits
        outcome = f"{_effect(extra)}, with {counted(without.count, 'PMU')} in all"
        if least == most == without.exact_cost - self.plan.exact_cost:
            return f"Forbidding it {outcome}: proved."
        found = f"The best plan found without it {outcome}."
        if least == most:
            return f"{found} The ban itself adds {amount(most)} to the least cost: proved."
        return (
            f"{found} That is not proved: forbidding it adds between {amount(least)} and "
            f"{amount(most)} to the least cost."
        )

    def table(self) -> Table:
        rows: list[tuple[Cell, ...]] = [("goes dark", bus, None) for bus in self.dark]
        rows += [("goes dark in a failure", bus, None) for bus in self.at_risk]
        rows += [("misses the accuracy target", bus, None) for bus in self.inaccurate]
        rows += [
            ("could replace it", bus, tidy_cost(self.move_costs.get(bus, 0)))
            for bus in self.replacements or ()
        ]
        if limits := self.extra_cost_range:
            ends = {"forbidding it, at least": limits[0], "forbidding it, at most": limits[1]}
            costs = {"forbidding it": limits[0]} if limits[0] == limits[1] else ends
            rows += [(finding, self.bus, cost) for finding, cost in costs.items()]
        elif self.without is not None:
            rows.append(("forbidding it leaves no plan", self.bus, None))
        columns = ("finding", "bus", "cost_change")
        return Table(f"Why a PMU at {the_bus(self.bus)}", columns, rows, self.summary)


def _effect(extra_cost: float) -> str:
    if extra_cost > 0:
        return f"costs {amount(extra_cost)} more"
    return f"saves {amount(-extra_cost)}" if extra_cost else "costs nothing more"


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
    clock, pmu = Clock(time_limit, stop), plan.problem.grid.bus(bus).id
    if pmu not in plan.pmus:
        raise InputError(f"The plan has no PMU at {the_bus(pmu)}.")
    banned = plan.problem.without_pmus_at([pmu])
    rest = tuple(device for device in plan.devices if device.bus != pmu)
    moves = find_replacements(plan, pmu, clock)
    reasons = _local_reasons(plan, pmu, Observation(banned, rest), moves)
    if progress:
        progress(reasons)
    if clock.stopped:
        return reasons
    without = solve_problem(banned, time_limit=clock.left(), seed=seed, start=plan, stop=stop)
    if moves and without.status is Status.FEASIBLE:
        # A solve that was cut short may have missed the simple move to the cheapest replacement.
        moved = (*rest, *min(moves, key=lambda move: reasons.move_costs[move[0].bus]))
        if banned.exact_cost(moved) < without.exact_cost:
            without = checked_plan(banned, moved, without.exact_bound)
    return replace(reasons, without=without)


def _local_reasons(
    plan: Plan, pmu: str, remaining: Observation, moves: list[tuple[Device, ...]] | None
) -> PmuReasons:
    problem, rest = remaining.problem, remaining.devices
    saving = plan.exact_cost - problem.exact_cost(rest)
    ready = (
        {problem.substation_of(one.bus) for one in rest} if problem.prices_substations else set()
    )
    costs = {}
    for move in moves or ():
        name = problem.substation_of(move[0].bus) if ready else ""
        paid = exact_amount(problem.price_of_substation(name)) if name in ready else 0
        costs[move[0].bus] = problem.exact_cost(move) - paid - saving
    return PmuReasons(
        plan,
        pmu,
        dark=remaining.unobserved,
        at_risk=problem.grid.ids_of(exposed(remaining) - remaining.dark_indices),
        replacements=None if moves is None else tuple(sorted(costs, key=costs.__getitem__)),
        unequipped=tuple(element.name for element, one in equipped(problem, rest) if one is None),
        move_costs=costs,
        inaccurate=_inaccurate(remaining),
    )


def _inaccurate(remaining: Observation) -> tuple[str, ...]:
    problem = remaining.problem
    if (target := problem.max_error) is None:
        return ()
    errors = enumerate(needed_errors(problem, remaining.devices).tolist())
    over = {bus for bus, error in errors if not within_target(error, target)}
    return problem.grid.ids_of(over - remaining.dark_indices)
