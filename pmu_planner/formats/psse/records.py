"""What a RAW or RAWX file holds: records, with their values under PSS/E's names."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.psse.values import number_in


class Layout(NamedTuple):
    """What the records of one kind share."""

    case: "Case"
    unit: str
    """What a record's number counts: "line", or the "row" of a table."""
    places: Mapping[str, int]


class Record:
    """A value that is empty or left off the end takes its default, as in PSS/E."""

    __slots__ = ("layout", "line", "values")

    def __init__(self, layout: Layout, line: int, values: list[str]) -> None:
        self.layout, self.line, self.values = layout, line, values

    @property
    def place(self) -> str:
        return f"{self.layout.unit} {self.line}"

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.layout.case.name}, {self.place}: {cause}.")

    def remark(self, sentence: str) -> None:
        """Say something about this record in the grid's notes."""
        self.layout.case.remarks[sentence].append(self.place)

    def text(self, field: str, default: str = "") -> str:
        at = self.layout.places.get(field, len(self.values))
        return str(self.values[at] if at < len(self.values) else "") or default

    def number(self, field: str, default: float | None = 0) -> float:
        """Not a number where the file says so, which only stops the electrical check."""
        text = self.text(field)
        if not text and default is not None:
            return float(default)
        number = number_in(text)
        if number is None:
            raise self.fault(f"{field} should be a number, not '{text[:20]}'")
        return number

    def complex(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real), self.number(imaginary))

    def code(self, field: str, allowed: range, default: int) -> int:
        """A code that the graph depends on."""
        number = self.number(field, default)
        if not number.is_integer() or int(number) not in allowed:
            raise self.fault(
                f"{field} should be from {allowed[0]} to {allowed[-1]}, not {number:g}"
            )
        return int(number)

    def option(self, field: str, allowed: range, default: int) -> int:
        """A code that the graph does not need: an odd one gives way to the default."""
        number = self.number(field, default)
        if number.is_integer() and int(number) in allowed:
            return int(number)
        self.remark(f"{field} is not from {allowed[0]} to {allowed[-1]} and was taken as {default}")
        return default

    def bus(self, field: str, default: int | None = None) -> str:
        """A bus number. A minus sign only marks the metered end."""
        number = abs(self.number(field, default))
        if not number.is_integer():
            raise self.fault(f"{field} should be a whole number, not {number:g}")
        return str(int(number))

    def known_bus(self, field: str) -> str:
        bus, case = self.bus(field), self.layout.case
        if bus not in case.buses:
            cause = f"bus {bus} is not in the bus data"
            raise self.fault(f"{CHANGE_CASE}: {cause}" if case.marked_as_changes else cause)
        return bus

    @property
    def in_service(self) -> bool:
        """The status of a branch or a node."""
        return self.code("STAT", range(2), 1) == 1

    @property
    def running(self) -> bool:
        """The status of a load, a machine or a shunt."""
        return self.option("STAT", range(2), 1) == 1


CHANGE_CASE = "this file holds changes to another case (IC = 1), not a whole grid"

Element = list[Record]


class Substation(NamedTuple):
    head: Record
    nodes: list[Record]
    breakers: list[Record]
    terminals: list[Record]


class Unknown(NamedTuple):
    """Data that is no part of the format."""

    what: str
    numbers: set[str]
    """Those of its values that could be bus numbers."""


@dataclass(eq=False, repr=False)
class Case:
    name: str
    read_as: str = ""
    base_mva: float = 100
    marked_as_changes: bool = False
    buses: dict[str, Record] = field(default_factory=dict)
    elements: defaultdict[str, list[Element]] = field(default_factory=lambda: defaultdict(list))
    substations: list[Substation] = field(default_factory=list)
    unknown: list[Unknown] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    remarks: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """For each remark, the places of the records that it is about."""

    def take_header(self, header: Record) -> None:
        self.marked_as_changes = header.number("IC") != 0
        base_mva = header.number("SBASE", 100)
        self.base_mva = base_mva if base_mva > 0 else math.nan

    def add(self, section: str, element: Element) -> None:
        elements, first = self.elements[section], element[0]
        elements.append(element)
        if section == "bus":
            limits.check_count(len(elements), limits.MAX_BUSES, "buses", self.name)
            if (other := self.buses.setdefault(first.bus("I"), first)) is not first:
                raise first.fault(f"bus {first.bus('I')} is listed already, in {other.place}")
        limits.check_count(len(elements), limits.MAX_BRANCHES, f"{section} records", self.name)

    def records(self, section: str) -> list[Record]:
        """The first record of each element."""
        return [element[0] for element in self.elements[section]]
