"""A problem as arrays over columns and buses, with costs in whole units."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, Ragged
from pmu_planner.errors import InputError
from pmu_planner.forts import Incidence
from pmu_planner.model import MILLION, Device, Grid, Problem, millionths
from pmu_planner.plan import Plan
from pmu_planner.setcover import Links
from pmu_planner.solver.encoding import wiring
from pmu_planner.solver.encoding.assignments import Assignments, assignments_pay
from pmu_planner.solver.encoding.choices import Choices
from pmu_planner.solver.encoding.columns import Columns
from pmu_planner.solver.encoding.equations import Equations
from pmu_planner.solver.encoding.failures import Failures
from pmu_planner.tuning import TUNED, Tuning

MAX_UNITS = 2**50
"""The most that all costs may add up to. It leaves the bounds room to be priced in 64 bits."""


@dataclass(frozen=True, eq=False)
class Instance:
    problem: Problem
    columns: Columns
    assignments: Assignments
    choices: Choices
    unit: Fraction
    """One unit of cost, as money: the greatest common divisor of the costs."""
    incidence: Incidence
    equations: Equations
    tuning: Tuning

    @classmethod
    def of(
        cls, problem: Problem, tuning: Tuning = TUNED, *, assignments: bool = True
    ) -> "Instance":
        """Without `assignments` for searches that leave some buses unobserved."""
        closed, required = problem.grid.closed_neighbourhoods, problem.required
        columns, equations = Columns.of(problem), Equations(problem, closed)
        wanted = assignments and assignments_pay(columns, tuning)
        named = Assignments(columns, equations, required, wanted=wanted)
        measures = columns.measures(closed)
        if len(named):
            measures = Ragged.join([measures, Ragged.empty(len(named))])
        incidence = Incidence(
            required, measures, equations.buses, equations.hidden, equations.in_use, equations.joint
        )
        costs, unit = _whole_costs(columns, len(measures))
        choices = _choices(columns, costs, _links(columns, named))
        return cls(problem, columns, named, choices, unit, incidence, equations, tuning)

    @cached_property
    def failures(self) -> Failures:
        """Left until a search needs them, since listing them takes long on a large grid."""
        return Failures.of(self.columns, self.equations)

    @cached_property
    def protected(self) -> Mask:
        """The buses that must stay observed through failures."""
        return self.problem.protected

    @cached_property
    def measurers(self) -> Ragged:
        """For each bus, the columns that measure it."""
        measures = self.incidence.measures
        return Ragged.grouped(measures.items, measures.owners, len(self.incidence.required))

    @property
    def is_pmu(self) -> Mask:
        return np.arange(len(self.choices.costs)) < self.columns.pmus

    @property
    def banned(self) -> Mask:
        """The columns at the buses that only a ban keeps from taking a PMU."""
        problem, banned = self.problem, np.zeros_like(self.choices.fixed)
        forbidden = problem.grid.mask(problem.forbidden) & ~problem.scope.closed.mask
        banned[: len(self.columns)] = np.append(forbidden, False)[self.columns.buses]
        return banned

    def has_columns_of(self, other: "Instance") -> bool:
        """Whether each column, by its number, is the same thing in both and does the same."""
        own, theirs = self.columns, other.columns
        return (
            np.array_equal(own.circuits, theirs.circuits)
            and np.array_equal(own.parents, theirs.parents)
            and np.array_equal(self.assignments.buses, other.assignments.buses)
            and np.array_equal(self.assignments.equations, other.assignments.equations)
            and self.incidence.observes_as(other.incidence)
            and (not own.tells_parallels_apart or own.readings.equals(theirs.readings))
        )

    def selection_of(self, plan: Plan) -> Mask:
        """The columns of a plan, as far as this instance has them, without assignments."""
        return self.selection_from(plan.devices, plan.problem.grid)

    def selection_from(self, devices: Sequence[Device], grid: Grid | None = None) -> Mask:
        """The same for devices that stand on `grid`, by default this one."""
        selection = np.zeros_like(self.choices.fixed)
        own = wiring.selection_of(self.columns, devices, grid or self.problem.grid)
        selection[: len(own)] = own
        links = self.choices.links
        return selection if links is None else links.with_ancestors(selection)

    def placement_of(self, selection: Mask) -> tuple[Device, ...]:
        return wiring.devices_of(self.columns, self.incidence.measures, selection)

    def buses_of(self, lists: Ragged) -> Ragged:
        """Lists of columns as the buses at which they stand."""
        size = len(self.incidence.required)
        if len(self.choices.costs) == size:
            return lists
        buses = np.concatenate([self.columns.buses, np.full(len(self.assignments), NONE)])[
            lists.items
        ]
        return Ragged.sets(lists.owners[buses != NONE], buses[buses != NONE], len(lists))


def _links(columns: Columns, assignments: Assignments) -> Links | None:
    if len(columns) + len(assignments) == len(columns.problem.grid.buses):
        return None
    wires, pools = columns.wires, np.full(len(columns), NONE)
    pools[wires.items] = wires.items[wires.starts[wires.owners]]
    capacities = (pools != NONE) * (columns.problem.channels or 0)
    return Links(
        np.concatenate([columns.parents, np.full(len(assignments), NONE)]),
        np.concatenate([pools, assignments.pools]),
        np.concatenate([capacities, np.ones(len(assignments), np.int64)]),
    )


def _choices(columns: Columns, costs: Ints, links: Links | None) -> Choices:
    problem, grid = columns.problem, columns.problem.grid
    fixed, allowed = np.zeros(len(costs), np.bool_), np.ones(len(costs), np.bool_)
    fixed[grid.indices(problem.fixed)] = True
    allowed[: len(grid.buses)] = ~problem.scope.closed.mask
    allowed[grid.indices(problem.forbidden)] = False
    return Choices(fixed, allowed, costs, links).narrowed(fixed, allowed)


def _whole_costs(columns: Columns, width: int) -> tuple[Ints, Fraction]:
    problem, grid = columns.problem, columns.problem.grid
    prices = np.full(len(grid.buses), millionths(problem.pmu_cost))
    prices[grid.indices(problem.costs)] = list(map(millionths, problem.costs.values()))
    costs = np.zeros(width, np.int64)
    costs[: columns.pmus] = prices[columns.buses[: columns.pmus]]
    costs[grid.indices(problem.installed)] = 0
    if problem.prices_substations:
        shared = range(len(columns) - len(columns.substations), len(columns))
        alone = np.flatnonzero(
            ~problem.scope.closed.mask & (columns.parents[: len(prices)] == NONE)
        )
        names = [*columns.substations, *map(problem.bus_substations.__getitem__, alone.tolist())]
        costs[[*shared, *alone]] += np.array(
            [millionths(problem.price_of_substation(name)) for name in names], np.int64
        )
    uniform = not (problem.costs or problem.prices_substations)
    if not uniform and costs.sum(dtype=float) > MAX_UNITS * int(np.gcd.reduce(costs)):
        costs[np.flatnonzero(np.isin(columns.buses, grid.indices(problem.forbidden)))] = 0
    unit = (millionths(problem.pmu_cost) if uniform else int(np.gcd.reduce(costs))) or MILLION
    costs //= unit
    if costs.sum(dtype=float) > MAX_UNITS:
        raise InputError(
            "The costs add up to more than 15 digits, counted from their finest decimal: round "
            "them to fewer decimals, or forbid the most expensive sites instead of pricing them "
            "out."
        )
    return costs, Fraction(unit, MILLION)
