"""The most buses that a number of PMUs, or a sum of money, can observe."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from threading import Event

from pmu_planner.analysis.common import excused_sentences, with_column, with_wiring
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.errors import CheckError, InputError, whole_number
from pmu_planner.model import (
    Device,
    FailureKind,
    Placement,
    Problem,
    SiteStatus,
    exact_amount,
    tidy_cost,
)
from pmu_planner.observability import (
    Observation,
    Tally,
    equipment_faults,
    equipped,
    exposed,
    problem_of,
    tallies,
)
from pmu_planner.plan import Plan
from pmu_planner.solver import budget_search, prepare_kernels
from pmu_planner.table import Table
from pmu_planner.verdict import any_tested, tally_sentences
from pmu_planner.wording import counted, money

COUNTS = ("observed_without_failures", "observed_through_failures")
"""The two counts that a budget and a phase both give."""


@dataclass(frozen=True, repr=False)
class PartialPlan(Result):
    """A placement within a budget. A bus *counts* if it needs observing and is observed, also
    after every failure that the problem asks to survive."""

    problem: Problem
    max_pmus: int | None
    budget: float | None
    pmus: tuple[str, ...]
    """Every bus with a PMU, installed ones too."""
    unobserved: tuple[str, ...]
    """The buses that need observing and do not count."""
    upper_bound: int
    """No placement within the budget makes more buses count."""
    observation: Observation = field(compare=False)

    @classmethod
    def checked(
        cls, problem: Problem, max_pmus: int | None, budget: float | None, pmus: Placement
    ) -> "PartialPlan":
        """Count a placement's buses with the independent checker, and hold it to the limits."""
        observation = Observation(problem, pmus)
        devices = observation.devices
        if fault := next(equipment_faults(problem, devices), None):
            raise CheckError(fault)
        if not all(device for _, device in equipped(problem, devices)):
            raise CheckError("The placement breaks a siting rule.")
        if excess := _excess(problem, devices, max_pmus, budget):
            raise CheckError(f"The PMUs {excess}.")
        unobserved = problem.grid.ids_of(exposed(observation))
        everything = len(problem.grid.buses) - len(problem.optional)
        return cls(problem, max_pmus, budget, observation.pmus, unobserved, everything, observation)

    def with_bound(self, upper_bound: int) -> "PartialPlan":
        if upper_bound < self.observed:
            raise CheckError(
                f"The bound {upper_bound} is below the {self.observed} buses observed."
            )
        return replace(self, upper_bound=upper_bound)

    @property
    def devices(self) -> tuple[Device, ...]:
        """Each PMU, with the circuits that it reads."""
        return self.observation.devices

    @property
    def required(self) -> int:
        """How many buses need observing."""
        return len(self.problem.grid.buses) - len(self.problem.optional)

    @property
    def observed(self) -> int:
        """The buses that count. This is what the search maximises."""
        return self.required - len(self.unobserved)

    @property
    def observed_through_failures(self) -> int:
        return self.observed

    @property
    def observed_without_failures(self) -> int:
        """The buses that need observing, and are observed while nothing has failed."""
        return self.required - len(self.observation.unobserved)

    @property
    def cost(self) -> float:
        return self.problem.total_cost(self.devices)

    @property
    def proved(self) -> bool:
        return self.observed == self.upper_bound

    @cached_property
    def failures(self) -> Mapping[FailureKind, Tally]:
        """For each kind of failure to survive, how many were tested and how many not."""
        return tallies(self.observation)

    @property
    def summary(self) -> str:
        limits = [] if self.max_pmus is None else [f"up to {counted(self.max_pmus, 'new PMU')}"]
        limits += [] if self.budget is None else [f"a budget of {money(self.budget)}"]
        share = f"{self.observed:,} of {counted(self.required, 'bus')}"
        lead = f"With {' and '.join(limits)}, {share} can be observed"
        sentences = [f"{lead}."]
        if any_tested(self.failures):
            sentences = [
                f"{lead} through every failure tested: the budget maximises this count.",
                f"With nothing failed, the same PMUs observe {self.observed_without_failures:,}.",
                *excused_sentences(self.problem),
            ]
        answer = " ".join([*sentences, *tally_sentences(self.failures)])
        if self.problem.prices_substations:
            answer += f" With their substations, these PMUs cost {money(self.cost)}."
        if self.problem.max_error is not None:
            answer += " The accuracy target is not taken into account."
        if self.proved:
            return f"{answer} Proved: no placement within that limit does better."
        if self.upper_bound == self.required:
            return (
                f"{answer} Heuristic, not proved best: no upper bound below the number of buses "
                "is known yet."
            )
        gap = (self.upper_bound - self.observed) / self.upper_bound
        through = " through every failure" * any_tested(self.failures)
        bound = f"no placement observes more than {self.upper_bound:,}{through} (gap {gap:.1%})"
        return f"{answer} Heuristic, not proved best: {bound}."

    def table(self) -> Table:
        problem, rows = self.problem, []
        for device in self.devices:
            bus, status = problem.grid.bus(device.bus), problem.status_of(device.bus)
            is_own = device.installed or status is SiteStatus.PINNED
            cost = 0 if device.installed else problem.price_at(bus.id)
            rows.append((bus.id, bus.name, bus.kv, status.value if is_own else "chosen", cost))
        columns = ("bus", "name", "kv", "status", "cost")
        placement = Table("The placement within the budget", columns, rows, self.summary)
        placement = with_wiring(placement, problem, self.devices)
        for count in COUNTS if problem.failure_kinds else ():
            placement = with_column(placement, count, [getattr(self, count)] * len(rows))
        return placement


def best_coverage(
    problem: Problem | Plan,
    *,
    max_pmus: int | None = None,
    budget: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    start: Plan | None = None,
    progress: Callable[[PartialPlan], None] | None = None,
    stop: Event | None = None,
) -> PartialPlan:
    """Observe the most buses with at most `max_pmus` new PMUs, at most `budget` money, or both.

    Pinned PMUs count against the limits and installed ones do not. `start` is a complete plan for
    the grid, which saves solving for one. A proof can take long: set a time limit on large grids.
    An accuracy target plays no part. A plan given as `problem` is also the `start`.
    """
    if isinstance(problem, Plan) and start is None and problem.conflict is None:
        start = problem
    problem = problem_of(problem)
    max_pmus, budget = _valid_limits(problem, max_pmus, budget)
    seed = whole_number(seed, "The seed", least=0)
    prepare_kernels(problem)
    clock = Clock(time_limit, stop)
    search = budget_search(replace(problem, max_error=None), max_pmus, budget, clock, seed)
    result: PartialPlan | None = None

    def so_far() -> PartialPlan:
        nonlocal result
        if result is None or result.devices != search.devices:
            result = PartialPlan.checked(problem, max_pmus, budget, search.devices)
        return result.with_bound(search.bound)

    for _ in search.steps(start):
        if progress and (result is None or clock.report_due()):
            progress(so_far())
    return so_far()


def _valid_limits(
    problem: Problem, max_pmus: int | None, budget: float | None
) -> tuple[int | None, float | None]:
    if max_pmus is None and budget is None:
        raise InputError("Give a number of PMUs, a sum of money, or both.")
    if max_pmus is not None:
        max_pmus = whole_number(max_pmus, "The number of PMUs", least=0)
    if budget is not None:
        if not isinstance(budget, Real) or not 0 <= budget < math.inf:
            raise InputError(f"The budget is '{budget}': give a number, 0 or more.")
        budget = tidy_cost(budget)
    if excess := _excess(problem, problem.devices(problem.pinned), max_pmus, budget):
        raise InputError(f"The pinned PMUs alone {excess}: raise the limit or unpin a bus.")
    return max_pmus, budget


def _excess(
    problem: Problem, devices: Iterable[Device], max_pmus: int | None, budget: float | None
) -> str:
    """How the PMUs go beyond a limit; empty if they do not."""
    new = [device for device in devices if not device.installed]
    if max_pmus is not None and len(new) > max_pmus:
        return f"number {len(new):,}, more than {max_pmus:,}"
    if budget is not None and (cost := problem.exact_cost(new)) > exact_amount(budget):
        return f"cost {money(cost)}, more than {money(budget)}"
    return ""
