"""What the siting rules require, which PMU meets each demand, and what the rules cost."""

from dataclasses import dataclass, replace
from fractions import Fraction
from threading import Event

from pmu_planner.analysis.common import require_placement
from pmu_planner.display import Result
from pmu_planner.electrical import checked_plan
from pmu_planner.errors import listing
from pmu_planner.model import Problem, tidy_cost
from pmu_planner.observability import equipped
from pmu_planner.plan import Plan
from pmu_planner.solver import solve_problem
from pmu_planner.table import Table
from pmu_planner.verdict import is_priced, siting_demands
from pmu_planner.wording import counted, money


@dataclass(frozen=True, repr=False)
class SitingReport(Result):
    plan: Plan
    without_rules: Plan
    """The best plan found for the same problem with no siting rule."""

    @property
    def added_cost(self) -> tuple[float, float]:
        """The least and the most by which the rules raise the optimum. Equal once proved."""
        plan, free = self.plan, self.without_rules
        if not plan.problem.required_elements:
            return 0, 0
        least = max(plan.exact_bound - free.exact_cost, Fraction(0))
        return tidy_cost(least), tidy_cost(plan.exact_cost - free.exact_bound)

    @property
    def summary(self) -> str:
        problem = self.plan.problem
        if not problem.siting_rules:
            return "No siting rule is set."
        asked = _asked(problem)
        if not (count := len(problem.required_elements)):
            return f"{asked} They apply to nothing in this study, so they add nothing to the cost."
        return f"{asked} The plan equips the {counted(count, 'element')} concerned. {self._cost()}"

    def _cost(self) -> str:
        (least, most), priced = self.added_cost, is_priced(self.plan.problem)
        if not most:
            return "The rules add nothing to the cost."
        upper = f"{money(most)} to the cost" if priced else counted(int(most), "PMU")
        free = self.without_rules
        size = f"costs {money(free.cost)}" if priced else f"has {free.count:,}"
        if least == most:
            return f"The rules add {upper}: the best plan without them {size}."
        return (
            f"The rules add between {money(least)} and {upper}, because at least one of the two "
            f"plans is not proved optimal: the best found without them {size}."
        )

    def table(self) -> Table:
        return siting_table(self.plan)._replace(note=self.summary)


def siting_table(plan: Plan) -> Table:
    """Each element that the rules require, with its PMU. This takes no search."""
    problem, rows = plan.problem, []
    for element, device in equipped(problem, plan.devices):
        assert device is not None, "A checked plan meets every siting rule."
        place = device.bus, problem.substation_of(device.bus), device.installed
        rows.append((element.kind, element.name, *place))
    columns = ("rule", "element", "pmu_at", "substation", "installed")
    return Table("Siting rules", columns, rows, _asked(problem))


def _asked(problem: Problem) -> str:
    return f"The siting rules ask for {listing(siting_demands(problem))}."


def siting_report(
    plan: Plan, *, time_limit: float | None = None, seed: int = 0, stop: Event | None = None
) -> SitingReport:
    """Solve the plan's problem again without its siting rules, to see what they cost."""
    plan = require_placement(plan)
    if not plan.problem.required_elements:
        return SitingReport(plan, plan)
    problem = replace(plan.problem.without_siting_rules(), prefer_redundancy=False)
    # The plan works without the rules too, which a search that is cut short may not match.
    same = checked_plan(problem, plan.devices)
    found = solve_problem(problem, time_limit=time_limit, seed=seed, stop=stop, start=same)
    if found.exact_cost > same.exact_cost:
        found = same.with_bound(found.exact_bound)
    return SitingReport(plan, found)
