"""A second proof of a plan, apart from the solver. The proof itself is in `verification`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from threading import Event

from pmu_planner.analysis.common import require_plan
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.electrical import checked_plan, prepare_target
from pmu_planner.errors import CheckError, InputError, whole_number
from pmu_planner.model import Placement, tidy_cost
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import prepare_kernels, rows_to_verify
from pmu_planner.table import Table
from pmu_planner.verdict import is_priced, size_of
from pmu_planner.wording import counted, money

_SOLVER_SHARE = 0.5
"""Of the time limit, for finding the rows."""
_CAVEAT = "HiGHS works in floating point."


@dataclass(frozen=True, repr=False)
class Verification(Result):
    plan: Plan
    confirmed: bool | None
    """True if no plan is cheaper, False if the plan is refuted, and None if time ran out."""
    verified_bound: float | None = 0
    """No plan costs less than this. `None` if it is confirmed that there is no plan."""
    cheaper: Plan | None = None
    """The plan that refutes this one. It has passed the checker."""
    fault: str = ""
    """Or why this one fails."""
    rows: int = 0
    """The constraints of the model."""
    seconds: float = field(default=0.0, compare=False)
    _write: Callable[[str], str] | None = field(default=None, compare=False)

    @property
    def cost(self) -> float | None:
        return None if self.plan.status is Status.INFEASIBLE else self.plan.cost

    @property
    def outcome(self) -> str:
        return {True: "confirmed", False: "refuted", None: "not decided"}[self.confirmed]

    @property
    def finding(self) -> str:
        if self.fault:
            return "The plan fails the check."
        if self.cheaper:
            kind = "plan" if self.cost is None else "cheaper plan"
            return f"A {kind} exists: {size_of(self.cheaper)}."
        if self.verified_bound is None:
            return "No plan exists."
        bound = f"costs less than {money(self.verified_bound)}"
        if not is_priced(self.plan.problem):
            new = "new PMU" if self.plan.problem.installed else "PMU"
            bound = f"has fewer than {counted(math.ceil(self.verified_bound), new)}"
        return f"No plan {bound}." if self.confirmed else f"So far: no plan {bound}."

    @property
    def headline(self) -> str:
        return f"{self.outcome.capitalize()}. {self.finding}"

    @property
    def explanation(self) -> str:
        if self.fault:
            return self.fault
        if self.cheaper:
            was_open = self.plan.status is Status.FEASIBLE
            return "It passed the checker." + " This plan had not been proved optimal." * was_open
        rows = f"{counted(self.rows, 'constraint')} that every plan must meet"
        how = f"A second program, which trusts nothing from the solver, made {rows}"
        if not self.confirmed:
            return f"{how}. The search for the cheapest way to meet them did not finish. {_CAVEAT}"
        preferred = self.plan.problem.prefer_redundancy
        aside = " This covers the cost, not the preference for redundancy." * preferred
        return f"{how}, and HiGHS solved them.{aside} {_CAVEAT}"

    @property
    def summary(self) -> str:
        return f"{self.headline} {self.explanation}"

    def is_about(self, plan: Plan) -> bool:
        """Whether that plan has the same PMUs for the same problem, whatever its bound."""
        return (self.plan.problem, self.plan.devices, self.cost is None) == (
            plan.problem,
            plan.devices,
            plan.status is Status.INFEASIBLE,
        )

    def table(self) -> Table:
        row = self.outcome, self.cost, self.verified_bound, self.rows
        return Table(
            "Verification", ("outcome", "cost", "verified_bound", "rows"), [row], self.summary
        )

    def lp(self) -> str:
        """The model in LP format. If the plan is confirmed, its optimum is the plan's cost."""
        if self._write is None:
            raise InputError(f"No model was made, since the plan fails the check. {self.fault}")
        title = self.plan.problem.grid.title
        meaning = "No plan costs less than the optimum of this model."
        return self._write(f"PMU placement for {title}. {meaning} {self.headline}")


def verify(
    plan: Plan, *, time_limit: float | None = None, seed: int = 0, stop: Event | None = None
) -> Verification:
    """Check a plan, and prove again that none is cheaper, without trusting the solver.

    It also takes the answer that no plan exists.
    """
    from pmu_planner.verification.lp_file import lp_text
    from pmu_planner.verification.proof import prove

    problem, seed = require_plan(plan).problem, whole_number(seed, "The seed", least=0)
    Clock(time_limit, stop)  # A bad limit is refused before the wait for the compiler.
    prepare_kernels(problem)
    prepare_target(problem)
    clock = Clock(time_limit, stop)
    if fault := _fault_of(plan):
        return Verification(plan, False, fault=fault, seconds=clock.seconds)
    cost = math.inf if plan.status is Status.INFEASIBLE else plan.exact_cost
    hints, rival = rows_to_verify(plan, clock.part(_SOLVER_SHARE), seed)
    columns, rows, bound, found = prove(problem, cost, hints, clock)
    cheaper = _cheaper(plan, cost, found) or _cheaper(plan, cost, rival)
    # A bound above a plan that works can only be a numerical fault, and confirms nothing.
    is_sound = bound <= (cheaper.exact_cost if cheaper else cost)
    bound = bound if is_sound else 0
    return Verification(
        plan,
        False if cheaper else bound == cost or None,
        None if bound == math.inf else tidy_cost(bound),
        cheaper,
        rows=len(rows),
        seconds=clock.seconds,
        _write=partial(lp_text, list(columns), list(rows)),
    )


def _fault_of(plan: Plan) -> str:
    if plan.status is Status.INFEASIBLE:
        return ""
    try:
        cost = checked_plan(plan.problem, plan.devices).cost
    except (CheckError, InputError) as error:
        return str(error)
    return "" if cost == plan.cost else f"It costs {money(cost)}, not {money(plan.cost)}."


def _cheaper(plan: Plan, cost: Fraction | float, pmus: Placement | None) -> Plan | None:
    if pmus is None or plan.problem.exact_cost(pmus) >= cost:
        return None
    try:
        return replace(checked_plan(plan.problem, pmus), method=plan.method)
    except CheckError:
        return None
