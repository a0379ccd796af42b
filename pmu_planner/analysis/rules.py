"""The same request solved under every rule, side by side."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from threading import Event

from pmu_planner.analysis.common import figures, proof_of
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.model import Problem, Rule
from pmu_planner.observability import problem_of
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve_problem
from pmu_planner.table import Table
from pmu_planner.verdict import is_priced
from pmu_planner.wording import money


@dataclass(frozen=True, repr=False)
class RuleComparison(Result):
    plans: Mapping[Rule, Plan]
    """The best plan under each rule. After a Stop, the rules that were not reached are missing."""

    @property
    def summary(self) -> str:
        counts = "; ".join(f"{rule} {_outcome(plan)}" for rule, plan in self.plans.items())
        rest = "" if len(self.plans) == len(Rule) else " The other rules were not solved."
        priced = any(is_priced(plan.problem) for plan in self.plans.values())
        return f"{'Cost' if priced else 'PMUs'} by rule: {counts}.{rest}"

    def table(self) -> Table:
        columns = ("rule", "pmus", "cost", "lower_bound", "status", "assumption")
        rows = [(rule.value, *figures(plan), rule.assumption) for rule, plan in self.plans.items()]
        return Table("The rules side by side", columns, rows, self.summary)


def compare_rules(
    problem: Problem | Plan,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[RuleComparison], None] | None = None,
    stop: Event | None = None,
) -> RuleComparison:
    """Solve a problem, or a plan's, under each rule. The rules share the time limit."""
    problem, clock = problem_of(problem), Clock(time_limit, stop)
    plans: dict[Rule, Plan] = {}
    for rule in Rule:
        plans[rule] = solve_problem(
            replace(problem, rule=rule),
            time_limit=clock.left(share=1 / (len(Rule) - len(plans))),
            seed=seed,
            stop=stop,
        )
        if progress:
            progress(RuleComparison(dict(plans)))
        if clock.stopped:
            break
    return RuleComparison(plans)


def _outcome(plan: Plan) -> str:
    if plan.status is Status.INFEASIBLE:
        return "has no plan"
    # With prices it is the cost that is proved: a more expensive plan may have fewer PMUs.
    return f"{money(plan.cost)} ({proof_of(plan)})"
