"""The answer: a checked placement with its bound, or the reason why there is none."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from pmu_planner.arrays import Ints, Ragged
from pmu_planner.display import Displayed, tables_of
from pmu_planner.errors import CheckError, InputError
from pmu_planner.model import (
    Device,
    Failure,
    FailureKind,
    Placement,
    Problem,
    exact_amount,
    tidy_cost,
)
from pmu_planner.observability import (
    Observation,
    PlanBuses,
    Tally,
    blackouts,
    objections_to,
    tallies,
)
from pmu_planner.table import Table
from pmu_planner.wording import amount, buses, counted, the_bus

if TYPE_CHECKING:
    from pandas import DataFrame


class Status(StrEnum):
    OPTIMAL = "optimal"
    """The plan's cost equals a proved lower bound."""
    FEASIBLE = "feasible"
    """The plan works, but a cheaper one has not been ruled out."""
    INFEASIBLE = "infeasible"


class Round(NamedTuple):
    """One round of a solve. Buses are given by index; `Grid.ids_of` names them."""

    seconds: float
    lower_bound: float
    best_cost: float
    """The cost of the best complete placement so far."""
    candidate: Ints
    """The PMUs that the master proposed."""
    forts: Ragged
    """The forts that they missed."""
    rows: Ragged
    """The row added for each of those forts: its closed neighbourhood."""


@dataclass(frozen=True)
class Conflict:
    """Why no plan exists."""

    unobservable: tuple[str, ...]
    """Buses that stay unobserved, at once or after a failure, with a PMU at every allowed bus."""
    bans: tuple[str, ...]
    """Forbidden buses of which at least one must be freed. Empty if freeing cannot help."""
    after_failure: bool = False
    cause: str = ""
    """What conflicts and why, where there is more to say than the bans."""
    best_errors: tuple[tuple[str, float], ...] = ()
    """The buses that miss an accuracy target in any plan, each with its least expected error."""
    options: tuple[str, ...] = ()
    """The fields of `Problem` that stand in the way."""
    failures: tuple[FailureKind, ...] = ()
    """The kinds of failure that do."""
    cases: tuple[str, ...] = ()
    """The names of the listed contingencies that do."""

    @property
    def label(self) -> str:
        """What a map's legend says of the `unobservable` buses."""
        if self.best_errors:
            return "Cannot meet the target"
        return "Cannot survive the failures" if self.after_failure else "Cannot be observed"

    def __str__(self) -> str:
        cause = self.cause
        if not cause:
            fate = "stay observed through every failure" if self.after_failure else "be observed"
            ending = "" if self.bans else ", even with a PMU at every bus"
            cause = f"{buses(self.unobservable, capital=True)} cannot {fate}{ending}."
        if self.bans and self.failures:  # Then allowing a bus is not the only remedy.
            return f"{cause} One cause is that no PMU is allowed at {buses(self.bans)}."
        if len(self.bans) == 1:
            return f"{cause} Allow a PMU at {the_bus(self.bans[0])}, which is forbidden."
        return (
            f"{cause} Allow a PMU at one or more of the forbidden {buses(self.bans)}."
            if self.bans
            else cause
        )


@dataclass(frozen=True, repr=False)
class Plan(Displayed):
    """The result of a solve. Every placement of ours comes from `Plan.checked`.

    The constructor and `dataclasses.replace` check nothing, so such a plan says whatever it was
    given. `is_checked` tells the two apart.
    """

    problem: Problem
    status: Status
    pmus: tuple[str, ...] = ()
    """Every bus with a PMU, installed ones too, in the grid's order. `devices` has the wiring."""
    cost: float = 0
    lower_bound: float = 0
    """No plan costs less than this."""
    solve_seconds: float = field(default=0.0, compare=False)
    method: str = "fast"
    conflict: Conflict | None = None
    redundancy_proved: bool = False
    """With `prefer_redundancy`: no plan of this cost has a higher `redundancy`."""
    history: tuple[Round, ...] = field(default=(), compare=False)
    initial_rows: int = field(default=0, compare=False)
    """The rows that the master had before the first round."""
    memory: Any = field(default=None, compare=False)
    """What the solver learnt, for a later solve that starts from this plan. Opaque to all else."""
    exact_bound: Fraction = field(default=Fraction(0), compare=False)
    """`lower_bound` without rounding. The status goes by this."""
    devices: tuple[Device, ...] = ()
    """Each PMU, with the circuits that it reads."""
    worst_expected_error: float | None = field(default=None, compare=False)
    """With an accuracy target: the largest among the buses that need observing, as a share."""
    recorded_bound: float | None = field(default=None, compare=False)
    """A higher bound than `lower_bound` that a saved study records. It is shown, never relied on.

    It ends once `lower_bound` reaches it, or this plan refutes it by costing less.
    """
    _passed: tuple[object, ...] = field(default=(), compare=False)
    """The `_claims` that the checker and the bound's proof stand behind."""

    def __post_init__(self) -> None:
        if not self.lower_bound < (self.recorded_bound or 0) <= self.cost:
            object.__setattr__(self, "recorded_bound", None)
        # A plan that is made or changed by hand gives only the rounded forms.
        if tidy_cost(self.exact_bound) != self.lower_bound:
            object.__setattr__(self, "exact_bound", exact_amount(self.lower_bound))
        sites = tuple(map(attrgetter("bus"), self.devices))
        if self.pmus != sites and set(self.pmus) != set(sites):
            object.__setattr__(self, "devices", self.problem.devices(self.pmus))
        object.__setattr__(self, "pmus", PlanBuses.of(self.pmus, self))

    def table(self, name: str = "placement") -> Table:
        """One of the plan's tables, with the columns of its CSV file or its sheet.

        "placement" and "equipment" have a row for each PMU, "order" for each substation, "wiring"
        for each channel and "buses" for each bus. "sites", "meters" and "areas" describe the
        problem. No table has a row of totals.
        """
        tables = tables_of(self)
        if name not in tables:
            raise InputError(f"A plan has no table {name!r}: use {', '.join(tables)}.")
        return tables[name]()

    def frame(self, name: str = "placement") -> DataFrame:
        """`table(name)` as a pandas DataFrame: "placement", "equipment", "wiring" and others."""
        return self.table(name).frame()

    def _brief(self) -> str:
        if self.status is Status.INFEASIBLE:
            return f"infeasible. {self.conflict or ''}"
        size = f"{counted(self.count, 'PMU')} at {buses(self.pmus)}" if self.pmus else "no PMU"
        proof = f"{self.status}, gap {self.gap:.1%}" if self.gap else self.status
        if self.recorded_gap is not None:
            proof = f"{self.status}, recorded gap {self.recorded_gap:.1%}"
        return f"{proof if self.is_checked else 'not checked'}, cost {amount(self.cost)}, {size}"

    @classmethod
    def checked(
        cls,
        problem: Problem,
        pmus: Placement,
        lower_bound: float | Fraction = 0,
        *,
        check_target: Callable[[Problem, Sequence[Device], float], float] | None = None,
        watch: Callable[[], None] | None = None,
    ) -> Plan:
        """Pass a placement through the independent checker; raise `CheckError` if it fails.

        The caller vouches for `lower_bound`: the plan is optimal if it costs no more. A problem
        with an accuracy target is refused without `check_target`, which `checked_plan` supplies.
        `watch` is called between failures, and can abandon the check by raising an exception.
        """
        observation = Observation(problem, pmus)
        devices = observation.devices
        if objection := next(objections_to(observation, watch), None):
            raise CheckError(objection)
        sites = tuple(dict.fromkeys([device.bus for device in devices]))
        worst = None
        if problem.max_error is not None:
            if check_target is None:
                raise CheckError("The accuracy target was not checked: use `checked_plan`.")
            worst = check_target(problem, devices, problem.max_error)
        plan = cls(problem, Status.FEASIBLE, sites, devices=devices, worst_expected_error=worst)
        return plan.with_bound(lower_bound)._as_passed()

    def with_bound(self, lower_bound: float | Fraction) -> Plan:
        """This checked plan, with a lower bound for which the caller has a proof."""
        bound, cost = exact_amount(lower_bound), self.exact_cost
        if bound > cost:
            raise CheckError(
                f"The lower bound {tidy_cost(bound)} is above the plan's cost {tidy_cost(cost)}."
            )
        return self._changed(
            status=Status.OPTIMAL if bound == cost else Status.FEASIBLE,
            cost=tidy_cost(cost),
            lower_bound=tidy_cost(bound),
            exact_bound=bound,
        )

    def with_record_of(self, earlier: Plan | None) -> Plan:
        """This plan with the recorded bound of an earlier one, if that answers the same problem."""
        if earlier is None or earlier.recorded_bound is None:
            return self
        same = earlier.problem == self.problem or earlier.with_errors_of(self.problem)
        return replace(self, recorded_bound=earlier.recorded_bound) if same else self

    def with_errors_of(self, problem: Problem) -> Plan | None:
        """This plan for a problem that differs only in errors, which need a target to matter."""
        own = self.problem
        if problem.max_error is not None or problem != replace(
            own, error=problem.error, injection_error=problem.injection_error
        ):
            return None
        return self._changed(problem=problem)

    @property
    def is_checked(self) -> bool:
        """It comes from `Plan.checked`, and nothing that it claims was changed by hand since."""
        return self._passed == self._claims

    @property
    def _claims(self) -> tuple[object, ...]:
        return self.problem, self.devices, self.status, self.cost, self.exact_bound

    def _as_passed(self) -> Plan:
        return replace(self, _passed=self._claims)

    def _changed(self, **changes: Any) -> Plan:
        """For changes that leave a checked plan checked."""
        plan = replace(self, **changes)
        return plan._as_passed() if self.is_checked else plan

    @property
    def exact_cost(self) -> Fraction:
        return self.problem.exact_price([bus for bus, _, old in self.devices if not old])

    @property
    def count(self) -> int:
        """How many PMUs there are. A bus may hold several."""
        return len(self.devices)

    @property
    def substations(self) -> tuple[str, ...]:
        """Every substation with a PMU, installed ones too."""
        return tuple(dict.fromkeys(map(self.problem.substation_of, self.pmus)))

    @property
    def gap(self) -> float:
        """The share of the cost that a better plan might still save."""
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    @property
    def recorded_gap(self) -> float | None:
        """What `gap` would be if `recorded_bound` were proved."""
        bound = self.recorded_bound
        return None if bound is None else (self.cost - bound) / self.cost

    @property
    def redundancy(self) -> int:
        """SORI: how many times a bus is measured directly, summed over the buses."""
        grid = self.problem.grid
        return sum(1 + len(set(device.currents(grid))) for device in self.devices)

    @property
    def row_count(self) -> int:
        """The rows of the master at the end."""
        return self.initial_rows + sum(len(one.rows) for one in self.history)

    @cached_property
    def observation(self) -> Observation:
        return Observation(self.problem, self.devices)

    @cached_property
    def failures(self) -> Mapping[FailureKind, Tally]:
        """For each kind of failure that it must survive, how many were tested and how many not."""
        asked = self.problem.failure_kinds and self.status is not Status.INFEASIBLE
        return tallies(self.observation) if asked else {}

    @cached_property
    def doubled_up(self) -> tuple[str, ...]:
        """If it survives PMU losses: the substations whose PMUs stand in for each other, so that
        losing them all at once blinds buses outside."""
        survive, loss = self.problem.survive, Failure.SUBSTATION_LOSS
        if (
            Failure.PMU_LOSS not in survive
            or loss in survive
            or self.count == len(self.substations)
        ):
            return ()
        return tuple(blackout.case for blackout in blackouts(self.observation, loss))
