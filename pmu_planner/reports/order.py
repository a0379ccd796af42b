"""The order for people: a row for each substation, and a row for each channel to wire.

Substations go by their titles, in alphabetical order. `equipment.py` has the list for programs.
"""

import re
from collections import Counter
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from pmu_planner.model import Device, Grid, Problem, exact_amount, tidy_cost
from pmu_planner.plan import Plan
from pmu_planner.reports.titles import without
from pmu_planner.table import Cell, Table
from pmu_planner.verdict import TOTAL, VOLTAGE_ONLY, has_prices, inner_place
from pmu_planner.wording import amount, counted


class Item(NamedTuple):
    """The PMUs of one substation."""

    key: str
    title: str
    devices: list[Device]
    pmu_cost: Fraction
    substation_cost: Fraction

    @property
    def new(self) -> list[Device]:
        return [device for device in self.devices if not device.installed]


def items_of(plan: Plan) -> list[Item]:
    """Without the PMUs that are installed outside the study area."""
    problem = plan.problem
    by_substation: dict[str, list[Device]] = {}
    for device in plan.devices:
        if device.bus not in problem.scope.outside.ids:
            by_substation.setdefault(problem.substation_of(device.bus), []).append(device)
    items = []
    for key, devices in by_substation.items():
        prices = [exact_amount(problem.price_at(one.bus)) for one in devices if not one.installed]
        works = exact_amount(problem.price_of_substation(key))
        items.append(
            Item(key, problem.substation_title(key), devices, Fraction(sum(prices)), works)
        )
    return sorted(items, key=lambda item: _alphabetical(item.title))


def _alphabetical(title: str) -> list[str | tuple[int, str]]:
    """Puts "Mill 9" before "Mill 10"."""
    parts = re.split(r"([0-9]+)", title.casefold())
    return [(len(part), part) if at % 2 else part for at, part in enumerate(parts)]


def order_table(plan: Plan, shared: Collection[str] = ()) -> Table:
    """A row for each substation that gets a new PMU, and the totals last.

    The costs are empty where no prices were given. `shared` holds the keys of the substations that
    every variant uses.
    """
    problem, grid = plan.problem, plan.problem.grid
    items = [item for item in items_of(plan) if item.new]

    def figures(*group: Item) -> tuple[Cell, ...]:
        new = [device for item in group for device in item.new]
        on_pmus = sum(item.pmu_cost for item in group)
        on_works = sum(item.substation_cost for item in group)
        costs: list[Cell] = [None, None, tidy_cost(on_pmus) if has_prices(problem) else None]
        if problem.prices_substations:
            costs = [tidy_cost(on_pmus), tidy_cost(on_works), tidy_cost(on_pmus + on_works)]
        return len(new), sum(len(device.wired(grid)) for device in new), *costs

    rows: list[tuple[Cell, ...]] = []
    for item in items:
        in_all = item.key in shared if shared else None
        rows.append((item.title, _places(grid, item.new), in_all, *figures(item), item.key))
    rows.append((TOTAL, (), None, *figures(*items), ""))
    columns = (
        *("substation", "at_buses", "in_all_variants", "new_pmus", "channels"),
        *("pmu_cost", "substation_cost", "cost", "substation_key"),
    )
    table = Table("Order by substation", columns, rows)
    return table if shared else without(table, "in_all_variants")


def _places(grid: Grid, devices: list[Device]) -> tuple[str, ...]:
    """Such as "7002 (345 kV, 2 PMUs)"."""
    places = []
    for bus, count in Counter(device.bus for device in devices).items():
        kv = grid.bus(bus).kv
        details = [f"{amount(kv)} kV" if kv else "", counted(count, "PMU") if count > 1 else ""]
        places.append(f"{bus} ({', '.join(filter(None, details))})" if any(details) else bus)
    return tuple(places)


def wiring_table(plan: Plan) -> Table:
    """A row for each current channel of each PMU in the study area.

    A PMU that reads no current has one row, without a channel.
    """
    problem, grid = plan.problem, plan.problem.grid
    rows: list[tuple[Cell, ...]] = []
    for item in items_of(plan):
        for number, device in enumerate(item.devices, 1):
            status = "installed" if device.installed else "new"
            pmu = (item.title, number, status, *grid.bus(device.bus)[:3])
            circuits = [_circuit(problem, device.bus, branch) for branch in device.wired(grid)]
            rows += [(*pmu, channel, *circuit) for channel, circuit in enumerate(circuits, 1)]
            if not circuits:
                rows.append((*pmu, None, VOLTAGE_ONLY, *[None] * 5))
    return Table(
        "Wiring schedule",
        (
            *("substation", "pmu", "status", "bus", "bus_name", "kv", "channel"),
            *("kind", "circuit", "far_bus", "far_bus_name", "far_kv", "far_substation"),
        ),
        rows,
        "Each PMU reads the voltage of its bus. Each channel reads the current of one circuit. "
        "A circuit has its id from the grid's file, or else its number among those between the "
        "two buses. PMUs are numbered within their substation.",
    )


def _circuit(problem: Problem, bus: str, branch: int) -> tuple[Cell, ...]:
    grid = problem.grid
    near = grid.index(bus)
    far = sum(grid.ends[branch]) - near
    parallel = grid.branches_between(near, far)
    _, _, name, kind = grid.branches[branch]
    number = str(parallel.index(branch) + 1)
    if name and [grid.branches[other].name for other in parallel].count(name) > 1:
        name = f"{name} (number {number})"
    end, far_name, kv = grid.buses[far][:3]
    if inner := inner_place(grid, end):
        far_name = f"{far_name} ({inner})" if far_name else inner
    station = problem.substation_title(problem.substation_of(end))
    return kind, name or number, end, far_name, kv, station
