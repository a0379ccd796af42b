"""A planner's own list of failures: named sets of things that fail together."""

from collections.abc import Container, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.model.choices import ElementKind
from pmu_planner.model.grid import Grid
from pmu_planner.model.meters import circuit_between
from pmu_planner.model.outages import Outage, outage_of


class Element(NamedTuple):
    kind: ElementKind
    bus: str
    to: str | None = None
    """The far end of a branch."""
    circuit: int | None = None
    """Which of parallel circuits, from 1. By default, the first that the case does not have yet."""


class Contingency(NamedTuple):
    name: str
    elements: tuple[Element, ...]


class Contingencies(tuple[Contingency, ...]):
    """Cases that are valid for `grid`. A problem that is changed need not check them again."""

    grid: Grid
    notes: tuple[str, ...]
    """What in their file was assumed or not used."""

    @classmethod
    def of(
        cls, grid: Grid, cases: Mapping[str, Iterable[Element]], notes: Iterable[str] = ()
    ) -> "Contingencies":
        """From the elements of each case, as `resolved_element` gives them."""
        # Branches come first, so that validating the cases again leaves them equal.
        valid = cls(
            Contingency(name, tuple(sorted(case, key=lambda one: one.circuit is None)))
            for name, case in cases.items()
        )
        valid.grid, valid.notes = grid, tuple(notes)
        return valid

    @cached_property
    def outages(self) -> tuple[Outage, ...]:
        return tuple(_outage(self.grid, case) for case in self)


def valid_contingencies(grid: Grid, given: Any, faults: list[str]) -> Contingencies:
    """From pairs of a name and its elements, or a mapping. Cases of one name are one case."""
    if isinstance(given, Contingencies) and given.grid is grid:
        return given
    cases: dict[str, dict[Element, None]] = {}
    for name, elements in _pairs(given, faults):
        case = cases.setdefault(name, {})
        for element in sorted(_elements(name, elements, faults), key=lambda e: e.circuit is None):
            try:
                case[resolved_element(grid, element, case)] = None
            except InputError as error:
                faults.append(f"The contingency '{name}' cannot be used. {error}")
    return Contingencies.of(grid, cases)


def _pairs(given: Any, faults: list[str]) -> list[tuple[str, Any]]:
    pairs = given.items() if isinstance(given, Mapping) else () if given is None else given
    try:
        named = [(str(name).strip(), elements) for name, elements in pairs]
    except (TypeError, ValueError):
        example = "{'Tower 1': [('branch', 2, 3), ('branch', 3, 4)]}"
        faults.append(f"Give the contingencies as in {example}, or use load_contingencies.")
        return []
    faults += ["A contingency has no name."] * any(not name for name, _ in named)
    return named


def _elements(name: str, given: Any, faults: list[str]) -> list[Element]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    elements = []
    for entry in list(given) if several else [given]:
        try:
            if isinstance(entry, str):
                raise TypeError
            elements.append(Element(**entry) if isinstance(entry, Mapping) else Element(*entry))
        except TypeError:
            faults.append(
                f"The contingency '{name}' has {entry!r}: give a list of elements, each with its "
                "kind, its bus and, for a branch, the far bus."
            )
            return []
    faults += [f"The contingency '{name}' has nothing that fails."] * (not elements)
    return elements


def resolved_element(grid: Grid, element: Element, earlier: Container[Element]) -> Element:
    """With ids for its buses, a branch's ends in the grid's order, and its circuit filled in."""
    kind, bus = ElementKind.parse(element.kind), grid.bus(element.bus).id
    if kind is not ElementKind.BRANCH:
        if element.to not in (None, "") or element.circuit is not None:
            raise InputError(f"A {kind} element has no far bus and no circuit.")
        return Element(kind, bus)
    if element.to in (None, ""):
        raise InputError(f"Give the bus at the far end of the branch at bus {bus}.")
    near, far = sorted((bus, grid.bus(str(element.to)).id), key=grid.index)
    number = circuit_between(
        grid, near, far, element.circuit, lambda n: Element(kind, near, far, n) in earlier
    )
    return Element(kind, near, far, number)


def _outage(grid: Grid, case: Contingency) -> Outage:
    circuits: set[int] = set()
    silent: set[int] = set()
    for kind, name, to, circuit in case.elements:
        bus = grid.index(name)
        if kind is ElementKind.BRANCH:
            circuits.add(grid.branches_between(bus, grid.index(str(to)))[(circuit or 1) - 1])
        else:
            silent.add(bus)
            circuits.update(grid.branches_at[bus] if kind is ElementKind.BUS else ())
    return outage_of(grid, case.name, circuits, silent)
