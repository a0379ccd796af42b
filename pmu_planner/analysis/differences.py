"""The options in which several problems differ, each value in a few words."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import OPTIONS, Failure, Grid, Meter, Option, Problem, kinds
from pmu_planner.wording import amount, counted, money, percent

_MOST_NAMED = 3
_UNITS = {"V": "kV"}


class Difference(NamedTuple):
    option: str
    """The field of `Problem`."""
    label: str
    values: tuple[str, ...]
    """In words, for each problem."""


def same_network(one: Grid, other: Grid) -> bool:
    """Whether a bus or a substation means the same place in both, whatever their files' names."""
    return one is other or (one.buses, one.branches) == (other.buses, other.branches)


def differences(problems: Sequence[Problem], currency: str = "") -> Iterator[Difference]:
    first = problems[0].grid
    grids = [problem.grid for problem in problems]
    if any(grid.title != first.title or not same_network(grid, first) for grid in grids):
        yield Difference("grid", "Grid", tuple(map(_grid_text, grids)))
    for option in OPTIONS:
        if option.name == "zero_injection" and not _zero_injection_matters(problems):
            continue
        if values := _values(option, problems, currency):
            label = option.called.removeprefix("the ").removeprefix("a ")
            yield Difference(option.name, label[0].upper() + label[1:], values)


def _grid_text(grid: Grid) -> str:
    sizes = counted(len(grid.buses), "bus"), counted(len(grid.branches), "circuit")
    return f"{grid.title} ({', '.join(sizes)})"


def _zero_injection_matters(problems: Sequence[Problem]) -> bool:
    """Two grids differ in these buses without any choice by the planner."""
    return any(problem.zero_injection != problem.grid.zero_injection for problem in problems)


def _values(option: Option, problems: Sequence[Problem], currency: str) -> tuple[str, ...]:
    """Empty if all problems agree."""
    lists = [_members(option, problem) for problem in problems]
    if (first := lists[0]) is not None:
        groups = [one or {} for one in lists]
        return () if all(one.keys() == first.keys() for one in groups) else _list_texts(groups)
    values = [getattr(problem, option.name) for problem in problems]
    if all(value == values[0] for value in values):
        return ()
    return tuple(_text(option.kind, value, currency) for value in values)


def _text(kind: kinds.Kind, value: Any, currency: str) -> str:
    if value is None:
        return "no limit" if isinstance(kind, kinds.Count) else "none"
    match kind:
        case kinds.Switch():
            return "yes" if value else "no"
        case kinds.Share():
            return percent(value)
        case kinds.Money():
            return money(value, currency)
        case kinds.Threshold():
            return f"{amount(value)} {_UNITS.get(kind.metavar, kind.metavar)}"
        case kinds.Failures():
            return ", ".join(failure.noun for failure in Failure if failure in value) or "none"
        case kinds.Areas():
            return ", ".join(sorted(value, key=lambda name: (len(name), name))) or "whole grid"
    return str(value)


def _members(option: Option, problem: Problem) -> dict[Hashable, str] | None:
    """For an option that is a list: each member, with what to call it."""
    value = getattr(problem, option.name)
    match option.kind:
        case kinds.Buses():
            return {bus: bus for bus in problem.grid.in_order(value)}
        case kinds.BusCosts():
            return {(bus, cost): f"{amount(cost)} at {bus}" for bus, cost in value.items()}
        case kinds.SubstationCosts():
            title = problem.substation_title
            return {(key, cost): f"{amount(cost)} at {title(key)}" for key, cost in value.items()}
        case kinds.Substations():
            return {(bus, name): f"{bus} in {name}" for bus, name in value.items()}
        case kinds.Meters():
            return {meter: _meter_text(meter) for meter in value}
        case kinds.Cases():
            return {case: case.name for case in value}
    return None


def _meter_text(meter: Meter) -> str:
    return f"{meter.kind} {meter.bus}" + (f" to {meter.to}" if meter.to else "")


def _list_texts(groups: Sequence[dict[Hashable, str]]) -> tuple[str, ...]:
    """A short list in full. Of a long one, its length and the members that set it apart."""
    holders = Counter(member for group in groups for member in group)

    def text(group: dict[Hashable, str]) -> str:
        if len(group) <= _MOST_NAMED:
            return listing(group.values()) or "none"
        lists = sum(map(bool, groups))
        own = sorted((one for one in group if holders[one] < lists), key=holders.__getitem__)
        named = listing(map(group.__getitem__, own), _MOST_NAMED)
        return f"{len(group):,} in all" + (f", with {named}" if own else "")

    return tuple(map(text, groups))
