"""An order in which to install a plan's PMUs, in phases."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from threading import Event
from typing import NamedTuple

from pmu_planner.analysis.common import (
    excused_sentences,
    require_placement,
    with_column,
    with_wiring,
)
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.errors import whole_number
from pmu_planner.model import Device, Problem, exact_amount, tidy_cost
from pmu_planner.observability import Observation, exposed
from pmu_planner.plan import Plan
from pmu_planner.solver import installation_order, prepare_kernels
from pmu_planner.table import Cell, Table
from pmu_planner.verdict import any_tested, tally_sentences
from pmu_planner.wording import counted

CURVE_WORK = 400_000
"""The curve's points times the grid's buses: the checker counts each point from scratch."""


class Phase(NamedTuple):
    number: int
    pmus: tuple[str, ...]
    """The PMUs that go in during this phase."""
    cost: float
    observed: int
    """Of the buses that need observing, those observed after the phase, if nothing fails."""
    secure: int | None
    """Those of them that stay observed through every failure that the plan must survive.

    `None` if time ran out before they were counted.
    """

    @property
    def observed_without_failures(self) -> int:
        return self.observed

    @property
    def observed_through_failures(self) -> int | None:
        return self.secure


class CurvePoint(NamedTuple):
    pmus: int
    """How many new PMUs are in."""
    cost: float
    observed: int


@dataclass(frozen=True, repr=False)
class Rollout(Result):
    """The order is heuristic. The coverage at each point is exact."""

    plan: Plan
    phases: tuple[Phase, ...]
    """As many as were asked for, unless the plan has fewer new PMUs than that."""
    curve: tuple[CurvePoint, ...]
    """From the installed PMUs alone to the whole plan: PMU by PMU, or sampled on a large grid."""
    devices: tuple[Device, ...] = ()
    """The new PMUs, in order, with their wiring."""
    at_risk: Mapping[int, tuple[str, ...]] = field(default_factory=dict, compare=False)
    """By the number of a phase, the buses that it observes and a failure leaves unobserved."""

    def devices_up_to(self, phase_number: int) -> tuple[Device, ...]:
        """All PMUs that are in at the end of a phase, installed ones too."""
        new = self.devices[: len(self.order_up_to(phase_number))]
        return (*self.plan.problem.devices(self.plan.problem.installed), *new)

    @property
    def order(self) -> tuple[str, ...]:
        return self.order_up_to(len(self.phases))

    def order_up_to(self, phase_number: int) -> tuple[str, ...]:
        """The new PMUs that are in at the end of a phase, in order."""
        return tuple(pmu for phase in self.phases[:phase_number] for pmu in phase.pmus)

    @property
    def required(self) -> int:
        return self.curve[-1].observed

    @property
    def summary(self) -> str:
        return f"{self.headline} {self.caveats}".strip()

    @property
    def headline(self) -> str:
        if not self.phases:
            return "The plan needs no new PMU."
        first, count = self.phases[0], counted(len(self.phases), "phase")
        text = (
            f"{counted(len(self.order), 'new PMU')} in {count} of about equal cost. "
            f"After the first, {first.observed:,} of {counted(self.required, 'bus')} are observed"
        )
        if not any_tested(self.plan.failures):
            return f"{text}."
        through = f", and {first.secure or 0:,} through every failure tested"
        return f"{text} with nothing failed{through * (first.secure is not None)}."

    @property
    def caveats(self) -> str:
        if not self.phases:
            return ""
        sentences = []
        if any_tested(self.plan.failures):
            sentences += [
                (
                    "The order is chosen to observe many buses with nothing failed; a budget "
                    "maximises the count through failures."
                ),
                *excused_sentences(self.plan.problem),
            ]
        sentences.append(
            "The order is heuristic, not proved the best; the counts for it are exact."
        )
        if tested := tally_sentences(self.plan.failures):
            sentences += ["The failures below were tested on the whole plan.", *tested]
        return " ".join(sentences)

    def table(self) -> Table:
        problem = self.plan.problem
        devices = self.devices or problem.devices(self.order)
        costs = _costs(problem, devices)
        staged = [(phase, pmu) for phase in self.phases for pmu in phase.pmus]
        rows = [
            (
                phase.number,
                place,
                pmu,
                problem.grid.bus(pmu).name,
                tidy_cost(costs[place - 1]),
                phase.observed,
            )
            for place, (phase, pmu) in enumerate(staged, start=1)
        ]
        columns = ("phase", "order", "bus", "name", "cost", "observed_after_phase")
        order = Table("The order of installation", columns, rows, self.summary)
        order = with_wiring(order, problem, devices)
        if not any_tested(self.plan.failures):
            return order
        return with_column(order, "observed_through_failures", (one.secure for one, _ in staged))

    def phase_table(self) -> Table:
        failures = any_tested(self.plan.failures)
        columns = ("phase", "new_pmus", "cost", "observed", "observed_through_failures", "pmus")
        rows: list[tuple[Cell, ...]] = [
            (number, len(pmus), cost, observed, secure if failures else None, pmus)
            for number, pmus, cost, observed, secure in self.phases
        ]
        return Table("The phases of installation", columns, rows, self.summary)


def rollout(
    plan: Plan, phases: int, *, time_limit: float | None = None, stop: Event | None = None
) -> Rollout:
    """Order the plan's new PMUs so that buses are observed early, in phases of about equal cost.

    A time limit or a Stop makes the order rougher and the curve coarser.
    """
    plan = require_placement(plan)
    phases = whole_number(phases, "The number of phases", least=1)
    prepare_kernels(plan.problem)
    clock, problem = Clock(time_limit, stop), plan.problem
    order = installation_order(plan, clock)
    required = len(problem.grid.buses) - len(problem.optional)
    spent = list(accumulate(_costs(problem, order), initial=Fraction(0)))

    def observation(count: int) -> Observation:
        return Observation(problem, (*problem.devices(problem.installed), *order[:count]))

    @cache
    def point(count: int) -> CurvePoint:
        observed = required - len(observation(count).unobserved)
        return CurvePoint(count, tidy_cost(spent[count]), observed)

    at_risk: dict[int, tuple[str, ...]] = {}

    def phase(number: int, first: int, end: int) -> Phase:
        pmus, observed = tuple(device.bus for device in order[first:end]), point(end).observed
        secure = None if problem.failure_kinds else observed
        if problem.failure_kinds and not clock.expired():
            so_far = observation(end)
            at_risk[number] = problem.grid.ids_of(exposed(so_far) - so_far.dark_indices)
            secure = observed - len(at_risk[number])
        return Phase(number, pmus, tidy_cost(spent[end] - spent[first]), observed, secure)

    cuts = _cuts(spent, phases)
    staged = tuple(phase(number, *ends) for number, ends in enumerate(pairwise(cuts), start=1))
    stride = 1 + len(order) // max(10, CURVE_WORK // len(problem.grid.buses))
    counts = sorted({*cuts, *range(0, len(order), stride)})
    curve = tuple(point(count) for count in counts if count in cuts or not clock.expired())
    return Rollout(plan, staged, curve, order, at_risk)


def _costs(problem: Problem, order: Iterable[Device]) -> list[Fraction]:
    """What each PMU adds to the cost. The first in a substation pays for it."""
    costs, ready = [], set()
    for device in order:
        costs.append(exact_amount(problem.price_at(device.bus)))
        if problem.prices_substations and (name := problem.substation_of(device.bus)) not in ready:
            ready.add(name)
            costs[-1] += exact_amount(problem.price_of_substation(name))
    return costs


def _cuts(spent: list[Fraction], phases: int) -> list[int]:
    """How many PMUs are in at the start and after each phase. No phase is empty."""
    pmus = len(spent) - 1
    phases = min(phases, pmus)
    spent = spent if spent[-1] else list(map(Fraction, range(pmus + 1)))
    cuts = [0]
    for number in range(1, phases):
        target = spent[-1] * number / phases
        over = bisect_left(spent, target)
        nearest = min(over, over - 1, key=lambda count: abs(spent[count] - target))
        cuts.append(min(max(nearest, cuts[-1] + 1), pmus - (phases - number)))
    return [*cuts, pmus] if pmus else cuts
