"""Why no fewer? Fort neighbourhoods that share no site each need a PMU of their own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from threading import Event
from typing import NamedTuple

from pmu_planner.analysis.common import require_placement
from pmu_planner.clock import Clock
from pmu_planner.errors import CheckError, listing
from pmu_planner.model import Failure, Problem, exact_amount
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import pack_forts
from pmu_planner.structure.demands import Demands, needs_spare
from pmu_planner.structure.forts import closed_neighbourhood
from pmu_planner.verdict import bound_of, is_priced
from pmu_planner.wording import counted, money


class Neighbourhood(NamedTuple):
    fort: tuple[str, ...]
    """The buses that no PMU outside the neighbourhood can observe."""
    buses: tuple[str, ...]
    sites: tuple[str, ...]
    """Those of its buses that can take a PMU, besides any that is pinned or installed there."""
    needs: int
    """The PMUs that every plan has at those sites."""
    cost: Fraction
    """The least that they cost. A substation's cost counts in one neighbourhood at most."""


@dataclass(frozen=True)
class Floor:
    """What some checked neighbourhoods prove about every plan. It owes nothing to the solver."""

    plan: Plan
    neighbourhoods: tuple[Neighbourhood, ...]

    @cached_property
    def count(self) -> int:
        """No plan has fewer PMUs, pinned and installed ones included."""
        return len(self.plan.problem.fixed) + sum(one.needs for one in self.neighbourhoods)

    @cached_property
    def cost(self) -> Fraction:
        """No plan costs less."""
        problem = self.plan.problem
        return problem.exact_cost(problem.pinned) + sum(one.cost for one in self.neighbourhoods)

    @property
    def is_proof(self) -> bool:
        return self.cost == self.plan.exact_cost

    @property
    def headline(self) -> str:
        plan, priced = self.plan, is_priced(self.plan.problem)
        if not plan.exact_cost:
            return "This plan costs nothing, so there is nothing to prove."
        if self.is_proof:
            claim = f"costs less than {money(self.cost)}"
            if not priced:
                claim = f"has fewer than {counted(self.count, 'PMU')}"
            return f"The map proves that no plan {claim}."
        if plan.status is Status.OPTIMAL:
            whole = f"cost of {money(plan.cost)}" if priced else counted(plan.count, "PMU")
            return f"The map explains {money(self.cost)} of the {whole} that every plan needs."
        share = f"a budget of {money(self.cost)}" if priced else counted(self.count, "PMU")
        return (
            f"The map shows that every plan needs {share}. This one needs {money(plan.cost)} "
            f"and is not proved optimal; the solver's bound is {bound_of(plan)}."
        )

    @property
    def explanation(self) -> str:
        return " ".join(self._sentences())

    def _sentences(self) -> Iterator[str]:
        problem, count = self.plan.problem, len(self.neighbourhoods)
        if count:
            yield f"No PMU outside a shaded region can observe its fort, so {self._need()}."
        if count > 1:
            buses = [bus for one in self.neighbourhoods for bus in one.buses]
            overlap = " that can take a new PMU" * (len(set(buses)) < len(buses))
            yield f"The {count:,} regions share no bus{overlap}."
        if problem.fixed:
            yield f"The total includes {counted(len(problem.fixed), 'pinned or installed PMU')}."
        if is_priced(problem):
            if count:
                yield "Each neighbourhood is priced at its cheapest site."
            if self.count:
                yield f"No plan has fewer than {counted(self.count, 'PMU')}, whatever it costs."
        if not self.is_proof:
            unseen = listing(["forts that overlap", *_left_out(problem)])
            yield f"Not shown: {unseen}. The search may also have missed a better set of regions."

    def _need(self) -> str:
        problem = self.plan.problem
        optional = problem.optional
        forts = (set(one.fort) - optional for one in self.neighbourhoods)
        double = sum(needs_spare(problem, fort) for fort in forts)
        lost = "one" if Failure.PMU_LOSS in problem.survive else "a substation"
        if double == len(self.neighbourhoods):
            return f"each needs two PMUs, since {lost} may be lost"
        some = f", and {double:,} of them a second, since {lost} may be lost"
        return f"each needs a PMU{some * bool(double)}"


def find_floor(
    plan: Plan, *, time_limit: float | None = None, stop: Event | None = None, seed: int = 0
) -> Floor:
    """Pack as many neighbourhoods as are found; with prices, the most costly. Stop ends it."""
    plan = require_placement(plan)
    grid = plan.problem.grid
    sites = ~grid.mask(_full(plan.problem))
    forts = pack_forts(plan, sites, Clock(time_limit, stop), seed)
    return checked_floor(plan, sorted(sorted(fort.tolist()) for fort in forts))


def checked_floor(plan: Plan, forts: Iterable[Iterable[int]]) -> Floor:
    """Pass forts through the independent checker; raise `CheckError` if they prove nothing."""
    problem, grid = plan.problem, plan.problem.grid
    demands, full, fixed = Demands(problem), _full(problem), problem.fixed
    taken: set[str] = set()
    paid = set(map(problem.substation_of, problem.pinned))
    checked = []
    for fort in forts:
        around = grid.ids_of(closed_neighbourhood(grid, set(fort)))
        dark, needed, buses = demands.of(around)
        sites = tuple(bus for bus in buses if bus not in full)
        needs = 1 + needs_spare(problem, needed) - len(fixed.intersection(buses))
        if not needed or needs < 1:
            raise CheckError(f"No further PMU is needed among {listing(around)}.")
        if shared := taken.intersection(sites):
            raise CheckError(f"Two fort neighbourhoods share {listing(grid.in_order(shared))}.")
        checked.append(Neighbourhood(dark, buses, sites, needs, _cost(problem, sites, needs, paid)))
        taken.update(sites)
        paid.update(map(problem.substation_of, sites))
    return Floor(plan, tuple(checked))


def _cost(problem: Problem, sites: tuple[str, ...], needs: int, paid: set[str]) -> Fraction:
    """One PMU with its substation, unless that is `paid` for elsewhere, and any other without."""

    def with_substation(bus: str) -> Fraction:
        name = problem.substation_of(bus)
        extra = 0 if name in paid else problem.price_of_substation(name)
        return exact_amount(problem.price_at(bus)) + exact_amount(extra)

    cheapest = exact_amount(min(map(problem.price_at, sites)))
    return min(map(with_substation, sites)) + (needs - 1) * cheapest


def _full(problem: Problem) -> frozenset[str]:
    """The buses that can take no PMU beyond a pinned or installed one."""
    closed = problem.forbidden | problem.scope.closed.ids
    return closed | problem.fixed if problem.pmus_per_bus == 1 else closed


def _left_out(problem: Problem) -> list[str]:
    """What else may make a plan more expensive."""
    causes = {
        "the more expensive sites": problem.costs or problem.prices_substations,
        "the limit on channels": problem.channels is not None or problem.installed_circuits,
        "branch outages": Failure.BRANCH_OUTAGE in problem.survive,
        "what else a substation's loss needs": Failure.SUBSTATION_LOSS in problem.survive,
        "the contingencies": problem.contingencies,
        "the siting rules": problem.siting_rules,
        "the accuracy target": problem.max_error is not None,
    }
    return [cause for cause, applies in causes.items() if applies]
