"""Why a plan has a PMU at a bus: what goes dark without it, and what else would do."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from threading import Event

from pmu_planner.analysis.common import buses, require_placement
from pmu_planner.analysis.replacements import Hole
from pmu_planner.clock import Clock
from pmu_planner.errors import InputError
from pmu_planner.model import BusName, tidy_cost
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve_problem
from pmu_planner.table import Cell, Table
from pmu_planner.wording import amount, counted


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
    def loss_text(self) -> str:
        lead = f"Without the PMU at bus {self.bus}"
        risk = f"a failure could blind {buses(self.at_risk)}"
        if self.dark:
            verb = "goes" if len(self.dark) == 1 else "go"
            return f"{lead}, {buses(self.dark)} {verb} dark{f', and {risk}' * bool(self.at_risk)}."
        return f"{lead}, no bus goes dark{f', but {risk}' * bool(self.at_risk)}."

    @property
    def replacement_text(self) -> str:
        if self.replacements is None:
            return "The search for sites that could replace it is not finished."
        if self.replacements:
            choice = "" if len(self.replacements) == 1 else "any one of "
            return f"With the others in place, it could move to {choice}{buses(self.replacements)}."
        if self.dark or self.at_risk:
            return "No single site can replace it while the others stay in place."
        return "It needs no replacement."

    @property
    def ban_text(self) -> str:
        without, extra, limits = self.without, self.extra_cost, self._exact_range
        if without is None:
            return ""
        if extra is None or limits is None:
            return f"Forbidding it leaves no plan. {without.conflict}"
        outcome, (least, most) = (
            f"{_effect(extra)}, with {counted(without.count, 'PMU')} in all",
            limits,
        )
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
        cost_of = self.plan.problem.cost_of
        rows: list[tuple[Cell, ...]] = [("goes dark", bus, None) for bus in self.dark]
        rows += [("goes dark in a failure", bus, None) for bus in self.at_risk]
        rows += [
            ("could replace it", bus, tidy_cost(cost_of(bus) - cost_of(self.bus)))
            for bus in self.replacements or ()
        ]
        if limits := self.extra_cost_range:
            ends = {"forbidding it, at least": limits[0], "forbidding it, at most": limits[1]}
            costs = {"forbidding it": limits[0]} if limits[0] == limits[1] else ends
            rows += [(finding, self.bus, cost) for finding, cost in costs.items()]
        elif self.without is not None:
            rows.append(("forbidding it leaves no plan", self.bus, None))
        columns = ("finding", "bus", "cost_change")
        return Table(f"Why a PMU at bus {self.bus}", columns, rows, self.summary)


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
    require_placement(plan)
    clock = Clock(time_limit, stop)
    problem = plan.problem
    pmu = problem.grid.bus(bus).id
    if pmu not in plan.pmus:
        raise InputError(f"The plan has no PMU at bus {pmu}.")
    reasons = _local_reasons(plan, pmu, clock)
    if progress:
        progress(reasons)
    if clock.stopped:
        return reasons
    banned = replace(
        problem,
        pinned=problem.pinned - {pmu},
        installed=problem.installed - {pmu},
        forbidden=problem.forbidden | {pmu},
    )
    without = solve_problem(banned, time_limit=clock.left(), seed=seed, start=plan, stop=stop)
    return replace(reasons, without=_at_least_as_good(without, reasons))


def _local_reasons(plan: Plan, pmu: str, clock: Clock) -> PmuReasons:
    problem, grid = plan.problem, plan.problem.grid
    remaining = Observation(problem, set(plan.pmus) - {pmu})
    hole = Hole(remaining, clock)
    exposed = hole.exposed
    sites = set(grid.indices(set(grid.ids).difference(plan.pmus, problem.barred)))
    fillers = grid.ids_of(hole.fillers(sites)) if exposed else ()
    return PmuReasons(
        plan,
        pmu,
        dark=remaining.unobserved,
        at_risk=grid.ids_of(exposed - remaining.dark_indices),
        replacements=None if clock.expired() else tuple(sorted(fillers, key=problem.cost_of)),
    )


def _at_least_as_good(without: Plan, reasons: PmuReasons) -> Plan:
    """A solve that was cut short may have missed the simple move to the cheapest replacement."""
    if without.status is not Status.FEASIBLE or not reasons.replacements:
        return without
    moved = {*reasons.plan.pmus, reasons.replacements[0]} - {reasons.bus}
    if without.problem.exact_cost(moved) >= without.exact_cost:
        return without
    return Plan.checked(without.problem, moved, without.exact_bound)
