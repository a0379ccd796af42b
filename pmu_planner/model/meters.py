"""What is measured already."""

from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, NamedTuple

from pmu_planner.errors import InputError, whole_number
from pmu_planner.model.choices import MeterKind
from pmu_planner.model.grid import Grid
from pmu_planner.wording import buses, counted, the_bus


class Meter(NamedTuple):
    """A flow or an injection that is metered, or a current that an installed PMU reads."""

    kind: MeterKind
    bus: str
    to: str | None = None
    """The far end of the branch. An injection has none."""
    circuit: int | None = None
    """Which of parallel circuits, from 1. By default, the first that has no such meter yet."""

    def __str__(self) -> str:
        place = (
            f"at {the_bus(self.bus)}"
            if self.to is None
            else f"from {the_bus(self.bus)} to {self.to}"
        )
        return f"{self.kind} meter {place}"

    def branch(self, grid: Grid) -> int:
        """The place in `grid.branches` of a problem's flow or current meter."""
        one, other = grid.indices([self.bus, str(self.to)])
        return grid.branches_between(one, other)[(self.circuit or 1) - 1]


def valid_meters(grid: Grid, given: Iterable[Any], faults: list[str]) -> tuple[Meter, ...]:
    """Meters from tuples or mappings, with ids and circuits filled in, in the grid's order."""
    if isinstance(given, str | Meter) or not isinstance(given, Iterable):
        faults.append("Give the meters as a list, such as [('flow', 2, 3)], or use load_meters.")
        return ()
    meters = []
    for entry in given:
        try:
            meters.append(Meter(**entry) if isinstance(entry, Mapping) else Meter(*entry))
        except TypeError:
            faults.append(f"A meter is {entry!r}: give its kind, its bus and the far bus.")
    valid: set[Meter] = set()
    for meter in sorted(meters, key=lambda meter: meter.circuit is None):
        try:
            valid.add(resolved_meter(grid, meter, valid))
        except InputError as error:
            faults.append(f"The {meter} cannot be used. {error}")
    return tuple(sorted(valid, key=lambda m: (grid.indices([m.bus, m.to or m.bus]), m.kind, m[3])))


def resolved_meter(grid: Grid, meter: Meter, earlier: Container[Meter]) -> Meter:
    """With ids for its buses, and a circuit that no `earlier` meter has if it names none."""
    kind, bus = MeterKind.parse(meter.kind), grid.bus(meter.bus).id
    if kind is MeterKind.INJECTION:
        if meter.to not in (None, ""):
            raise InputError("An injection has no far bus.")
        return Meter(kind, bus)
    if meter.to in (None, ""):
        raise InputError("Give the bus at the far end of its branch.")
    far = grid.bus(str(meter.to)).id
    number = circuit_between(
        grid, bus, far, meter.circuit, lambda n: Meter(kind, bus, far, n) in earlier
    )
    return Meter(kind, bus, far, number)


def circuit_between(
    grid: Grid, bus: str, far: str, given: object, is_taken: Callable[[int], bool]
) -> int:
    """The number of one of parallel circuits, from 1. By default, the first that is not taken."""
    circuits = len(grid.branches_between(*grid.indices([bus, far])))
    if not circuits:
        raise InputError(f"{grid.title} has no branch in service between {buses([bus, far])}.")
    if given is None:
        unused = (n for n in range(1, circuits + 2) if not is_taken(n))
        number = next(unused, circuits + 1)
    else:
        number = whole_number(given, "Its circuit", least=1)
    if number > circuits:
        cause = "is listed too often" if given is None else f"names circuit {number}"
        raise InputError(f"It {cause}: those buses have {counted(circuits, 'circuit')}.")
    return number
