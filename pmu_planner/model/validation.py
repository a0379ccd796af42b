"""Checks on the parts of a request. Faults are gathered, so that all are reported together."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from pmu_planner.errors import InputError
from pmu_planner.model.grid import Grid
from pmu_planner.wording import says_bus

Value = TypeVar("Value")


class Validation:
    """The faults so far. After noting one, a method returns a harmless value."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.faults: list[str] = []
        self.held: dict[str, Any] = {}
        """The options that are validated already, by name."""

    def attempt(self, parse: Callable[[], Value], otherwise: Any) -> Value:
        try:
            return parse()
        except InputError as error:
            self.faults.extend(error.causes)
            return otherwise

    def by_bus(self, given: Any, what: str) -> dict[str, Any]:
        """A mapping, by the ids of its buses."""
        items = self.items(given, f"the {what}s as a mapping from bus to {what}")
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

    def items(self, given: Any, wanted: str) -> list[tuple[Any, Any]]:
        if hasattr(given, "items"):
            return list(given.items())
        if given:
            self.faults.append(f"Give {wanted}.")
        return []


def substations_with(grid: Grid, renamed: Mapping[str, str]) -> tuple[str, ...]:
    """Each bus's substation, where the planner has given some buses another."""
    return tuple(map(renamed.get, grid.ids, grid.substations)) if renamed else grid.substations
