"""The kinds of option. Each validates a value, parses its flag, and stores it in a study."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from pmu_planner import shapes
from pmu_planner.errors import InputError, as_number, whole_number
from pmu_planner.model.choices import BOTH, Failure, Rule
from pmu_planner.model.contingencies import Contingencies, Contingency, Element, valid_contingencies
from pmu_planner.model.costs import tidy_cost, valid_cost
from pmu_planner.model.grid import Grid
from pmu_planner.model.meters import Meter, valid_meters
from pmu_planner.model.study_area import valid_areas
from pmu_planner.model.validation import Validation, substations_with
from pmu_planner.wording import share_of


class Kind:
    shape: ClassVar[shapes.Shape] = shapes.NUMBER
    """In a study."""
    metavar: str | None = None
    """What its flag takes. `None` for a switch."""
    repeats: ClassVar[bool] = False
    """Its flag can be given again, so `parse` gets a list."""

    def validate(self, value: Any, what: str, check: Validation) -> Any:
        """The value as a problem holds it. Raises `InputError`, or adds to the check's faults."""
        raise NotImplementedError

    def parse(self, text: Any, what: str, grid: Grid) -> Any:
        """What a flag says, for `validate` to judge."""
        return text

    def write(self, value: Any, grid: Grid) -> Any:
        """As JSON of this kind's shape. It is not called with `None`."""
        return value

    def read(self, stored: Any, place: str) -> Any:
        return stored

    def is_set(self, value: Any, default: Any) -> bool:
        return value != default and not (isinstance(value, Collection) and not value)


def is_off(text: str) -> bool:
    return text.strip().casefold() == "none"


class Switch(Kind):
    shape = shapes.FLAG

    def validate(self, value: Any, what: str, check: Validation) -> bool:
        if value is None or (isinstance(value, Real | np.bool_) and value in (0, 1)):
            return bool(value)
        raise InputError(f"{what} is {value!r}: give True or False.")


@dataclass(frozen=True)
class _Number(Kind):
    metavar: str
    optional: bool = False
    """It can be `None`, which its flag spells "none"."""

    def validate(self, value: Any, what: str, check: Validation) -> Any:
        if value is None and self.optional:
            return None
        if isinstance(value, bool | np.bool_):
            raise InputError(f"{what} is {value}: give a number.")
        return self._valid(value, what, check)

    def _valid(self, value: Any, what: str, check: Validation) -> float:
        raise NotImplementedError

    def parse(self, text: str, what: str, grid: Grid) -> Any:
        if self.optional and is_off(text):
            return None
        for number in (int, float):
            with suppress(ValueError):
                return number(text)
        return text


@dataclass(frozen=True)
class Count(_Number):
    least: int = 0
    most: float = math.inf

    def _valid(self, value: Any, what: str, check: Validation) -> int:
        if (count := whole_number(value, what, self.least)) > self.most:
            span = f"from {self.least} to {self.most}"
            raise InputError(f"{what} is {count}: give a whole number {span}.")
        return count


class Threshold(_Number):
    def _valid(self, value: Any, what: str, check: Validation) -> float:
        if 0 <= (number := as_number(value)) < math.inf:
            return tidy_cost(number)
        raise InputError(f"{what} is {value!r}: give a number, 0 or more.")


class Money(_Number):
    def _valid(self, value: Any, what: str, check: Validation) -> float:
        return valid_cost(value, what, check.faults)


class Share(_Number):
    """A percentage in its flag. One that can be switched off cannot be 0."""

    def _valid(self, value: Any, what: str, check: Validation) -> float:
        if self._is_within(number := as_number(value), 1):
            return number
        raise InputError(f"{what} is {value!r}: give a share {self._span(1)}, such as 0.02 for 2%.")

    def parse(self, text: str, what: str, grid: Grid) -> float | None:
        if self.optional and is_off(text):
            return None
        with suppress(ValueError):
            if self._is_within(number := float(text.removesuffix("%")), 100):
                return share_of(number)
        otherwise = ", or none" if self.optional else ""
        raise InputError(f"{what} is '{text}': give a percentage {self._span(100)}{otherwise}.")

    def _is_within(self, number: float, most: int) -> bool:
        return 0 < number <= most or (number == 0 and not self.optional)

    def _span(self, most: int) -> str:
        return f"above 0 and up to {most}" if self.optional else f"from 0 to {most}"


class OneRule(Kind):
    shape, metavar = shapes.TEXT, "R"

    def validate(self, value: Any, what: str, check: Validation) -> Rule:
        return Rule.parse(value)


class Failures(Kind):
    shape, metavar, repeats = shapes.TEXTS, "WHAT", True

    def validate(self, value: Any, what: str, check: Validation) -> frozenset[Failure]:
        several = isinstance(value, Iterable) and not isinstance(value, str)
        words = value if several else [value] if value else ()
        return frozenset(map(Failure.parse, words))

    def parse(self, text: list[str], what: str, grid: Grid) -> list[str]:
        meanings = {"both": BOTH, "none": ()}
        words = (word.strip() for one in text for word in one.split(","))
        return [failure for word in words for failure in meanings.get(word, (word,))]

    def write(self, value: frozenset[Failure], grid: Grid) -> list[Failure]:
        return sorted(value)


class Areas(Kind):
    shape, metavar, repeats = shapes.TEXTS, "A,...", True

    def validate(self, value: Any, what: str, check: Validation) -> frozenset[str]:
        return valid_areas(check.grid, value, check.faults)

    def parse(self, text: list[str], what: str, grid: Grid) -> list[str]:
        """An area that is really called "All", or has a comma in its name, is taken at its word."""
        known = {name.casefold() for name in grid.facts.areas.values()}
        if len(text) == 1 and text[0].strip().casefold() in {"all", "none"} - known:
            return []
        names: list[str] = []
        for one in text:
            parts = [quoted or bare for quoted, bare in re.findall(r'\s*"([^"]+)"|([^,]+)', one)]
            names += [one] if one.strip().casefold() in known else parts or [one]
        return names

    def write(self, value: frozenset[str], grid: Grid) -> list[str]:
        return sorted(value)


class Buses(Kind):
    """The command line lays their flags over the sites table, and so parses them itself."""

    shape, metavar, repeats = shapes.IDS, "B,...", True

    def validate(self, value: Any, what: str, check: Validation) -> frozenset[str]:
        return frozenset(check.grid.in_order(value))

    def write(self, value: frozenset[str], grid: Grid) -> tuple[str, ...]:
        return grid.in_order(value)


class ZeroInjection(Buses):
    """By default the grid's own. A star point is always among them."""

    def validate(self, value: Any, what: str, check: Validation) -> frozenset[str]:
        if value is None or value is check.grid.zero_injection:
            return check.grid.zero_injection
        return super().validate(value, what, check) | check.grid.star_points


class _ByBus(Kind):
    def write(self, value: Mapping[str, Any], grid: Grid) -> dict[str, Any]:
        return {bus: value[bus] for bus in grid.in_order(value)}


class BusCosts(_ByBus):
    shape = shapes.ANY_OBJECT

    def validate(self, value: Any, what: str, check: Validation) -> dict[str, float]:
        """A cost of 1 says nothing where that is the usual one."""
        costs = {
            bus: valid_cost(cost, f"The cost of bus {bus}", check.faults)
            for bus, cost in check.by_bus(value, "cost").items()
        }
        return {bus: cost for bus, cost in costs.items() if not cost == check.held["pmu_cost"] == 1}


class Substations(_ByBus):
    shape = shapes.NAMES

    def validate(self, value: Any, what: str, check: Validation) -> dict[str, str]:
        return check.substations(value)


class SubstationCosts(Kind):
    shape = shapes.ANY_OBJECT

    def validate(self, value: Any, what: str, check: Validation) -> dict[str, float]:
        items = check.items(value, "the substations' costs as a mapping from name to cost")
        items = [(check.substation(str(name)), cost) for name, cost in items]
        known = set(substations_with(check.grid, check.held["substations"])) if items else set()
        check.faults += [f"There is no substation '{n}'." for n, _ in items if n not in known]
        return {
            name: valid_cost(cost, f"The cost of substation {name}", check.faults)
            for name, cost in items
        }

    def write(self, value: Mapping[str, float], grid: Grid) -> dict[str, float]:
        return dict(sorted(value.items()))

    def is_set(self, value: Mapping[str, float], default: None) -> bool:
        return any(value.values())


class FromFile(Kind):
    """Its flag names a file, or "none". The command line has a reader for each such kind."""

    shape, metavar = shapes.LIST, "FILE"


class Meters(FromFile):
    def validate(self, value: Any, what: str, check: Validation) -> tuple[Meter, ...]:
        return valid_meters(check.grid, () if value is None else value, check.faults)

    def write(self, value: tuple[Meter, ...], grid: Grid) -> list[dict[str, Any]]:
        return list(map(shapes.without_defaults, value))

    def read(self, stored: Any, place: str) -> tuple[Meter, ...]:
        return _located(stored, place, Meter)


class Cases(FromFile):
    def validate(self, value: Any, what: str, check: Validation) -> Contingencies:
        return valid_contingencies(check.grid, value, check.faults)

    def write(self, value: Contingencies, grid: Grid) -> list[dict[str, Any]]:
        return [
            {"name": name, "elements": list(map(shapes.without_defaults, elements))}
            for name, elements in value
        ]

    def read(self, stored: Any, place: str) -> list[Contingency]:
        parts = {"name": shapes.TEXT, "elements": shapes.LIST}
        cases = shapes.records(stored, place, Contingency, parts, ("name", "elements"))
        return [
            Contingency(name, _located(elements, f"{place}[{at}].elements", Element))
            for at, (name, elements) in enumerate(cases)
        ]


def _located(stored: Any, place: str, make: type) -> tuple[Any, ...]:
    """Records of a kind, a bus, a far bus and a circuit."""
    parts = dict.fromkeys(("kind", "bus", "to"), shapes.TEXT) | {"circuit": shapes.NUMBER}
    return shapes.records(stored, place, make, parts, ("kind", "bus"))
