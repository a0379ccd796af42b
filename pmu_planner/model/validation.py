"""Checks on the parts of a request. Faults are gathered, so that all are reported together."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar

from pmu_planner.errors import InputError, as_number, whole_number
from pmu_planner.model.costs import tidy_cost, valid_cost
from pmu_planner.model.grid import BusName, Grid
from pmu_planner.wording import says_bus

Value = TypeVar("Value")


class Validation:
    """Each method returns the value in its plain form, or a harmless one after noting a fault."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.faults: list[str] = []

    def attempt(self, parse: Callable[[], Value], otherwise: Any) -> Value:
        try:
            return parse()
        except InputError as error:
            self.faults.extend(error.causes)
            return otherwise

    def buses(self, names: Iterable[BusName]) -> frozenset[str]:
        return frozenset(self.attempt(lambda: self.grid.in_order(names), ()))

    def count(self, value: object, what: str, least: int, most: float = math.inf) -> int:
        count = self.attempt(lambda: whole_number(value, what, least), least)
        if count > most:
            self.faults.append(f"{what} is {count}: give a whole number from {least} to {most}.")
        return count

    def threshold(self, value: object, what: str) -> float | None:
        if value is None:
            return None
        if 0 <= (number := as_number(value)) < math.inf:
            return tidy_cost(number)
        self.faults.append(f"{what} is {value!r}: give a number, 0 or more.")
        return None

    def share(self, value: object, what: str, *, zero: bool = True) -> float:
        number = math.nan if isinstance(value, bool) else as_number(value)
        if 0 < number <= 1 or (zero and number == 0):
            return number
        span = "from 0 to 1" if zero else "above 0 and up to 1"
        self.faults.append(f"{what} is {value!r}: give a share {span}, such as 0.02 for 2%.")
        return 1.0

    def by_bus(self, given: Any, what: str) -> dict[str, Any]:
        """A mapping, by the ids of its buses."""
        items = self._items(given, f"the {what}s as a mapping from bus to {what}")
        values: dict[str, Any] = {}
        named: set[str] = set()
        for name, value in items:
            if bus := self.attempt(partial(self.grid.bus, name), None):
                if not self.grid.has_id(str(name)):
                    named.add(bus.id)
                if bus.id in named and values.get(bus.id, value) != value:
                    self.faults.append(f"Bus {bus.id} ({bus.name}) is given two {what}s.")
                values[bus.id] = value
        return values

    def costs(self, given: Any, usual: float) -> dict[str, float]:
        """A cost of 1 says nothing where that is the usual one."""
        costs = {
            bus: valid_cost(cost, f"The cost of bus {bus}", self.faults)
            for bus, cost in self.by_bus(given, "cost").items()
        }
        return {bus: cost for bus, cost in costs.items() if not cost == usual == 1}

    def substation(self, name: str) -> str:
        """Studies and tables of the first release call the substation "Bus 38" "Bus Bus 38"."""
        grid, bus = self.grid, name.removeprefix("Bus ").rstrip("*")
        if name.startswith("Bus ") and says_bus(bus) and bus in grid:
            own = grid.substations[grid.index(bus)]
            if own.rstrip("*") == bus and name not in grid.substations:
                return own
        return name

    def substations(self, given: Any) -> dict[str, str]:
        """Those that differ from the grid's own."""
        grid, names = self.grid, self.by_bus(given, "substation")
        named = {
            bus: self.substation(str(name).strip())
            for bus, name in names.items()
            if name is not None
        }
        return {b: n for b, n in named.items() if n and n != grid.substations[grid.index(b)]}

    def substation_costs(self, given: Any, renamed: Mapping[str, str]) -> dict[str, float]:
        items = self._items(given, "the substations' costs as a mapping from name to cost")
        items = [(self.substation(str(name)), cost) for name, cost in items]
        known = set(substations_with(self.grid, renamed)) if items else set()
        self.faults += [f"There is no substation '{n}'." for n, _ in items if str(n) not in known]
        return {
            str(name): valid_cost(cost, f"The cost of substation {name}", self.faults)
            for name, cost in items
        }

    def _items(self, given: Any, wanted: str) -> list[tuple[Any, Any]]:
        if hasattr(given, "items"):
            return list(given.items())
        if given:
            self.faults.append(f"Give {wanted}.")
        return []


def substations_with(grid: Grid, renamed: Mapping[str, str]) -> tuple[str, ...]:
    """Each bus's substation, where the planner has given some buses another."""
    return tuple(map(renamed.get, grid.ids, grid.substations)) if renamed else grid.substations
