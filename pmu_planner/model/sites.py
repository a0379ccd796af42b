"""The sites table: what a planner says about single buses."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.model.choices import SiteStatus
from pmu_planner.wording import the_bus


class Site(NamedTuple):
    """One row of the sites table. A field that is `None` leaves the problem as it was."""

    cost: float | None = None
    status: SiteStatus | None = None
    observe: bool | None = None
    zero_injection: bool | None = None
    substation: str | None = None
    """An empty name puts the bus back into the substation that the grid gives it."""
    substation_cost: float | None = None
    """For the whole substation of this bus."""
    excused: bool | None = None
    """It needs observing only while nothing has failed."""

    @property
    def is_excused(self) -> bool | None:
        """A plain yes or no under `observe` ends an excuse."""
        return self.excused if self.observe is None else bool(self.excused)


INTACT = "intact"
NEEDS: dict[bool | str, Site] = {
    True: Site(observe=True),
    INTACT: Site(observe=True, excused=True),
    False: Site(observe=False),
}
"""What each value of the column `observe` says."""


def updated(
    group: frozenset[str], rows: dict[str, Site], column: str, value: object
) -> frozenset[str]:
    """The buses whose `column` has this value, once the rows are laid over `group`."""
    given = {bus: getattr(site, column) for bus, site in rows.items()}
    if all(entry is None for entry in given.values()):
        return group  # The same object, so that a click need not check a large grid's set again.
    joining = {bus for bus, entry in given.items() if entry == value}
    return group - {bus for bus, entry in given.items() if entry is not None} | joining


def overlaid(old: Mapping[str, float], new: Mapping[str, float], usual: float) -> dict[str, float]:
    """The costs that are a bus's or a substation's own, once new ones are laid over the old."""
    return {name: cost for name, cost in {**old, **new}.items() if new.get(name) != usual}


def one_cost_each(costs: Mapping[str, float], substations: Sequence[str]) -> dict[str, float]:
    """From costs given by bus to those of the buses' substations, which must agree."""
    first: dict[str, str] = {}
    faults = [
        f"Substation {name} has two costs: {costs[first[name]]:g} at {the_bus(first[name])}, and "
        f"{costs[bus]:g} at {the_bus(bus)}. Give it once, or the same at each bus."
        for bus, name in zip(costs, substations, strict=True)
        if costs[first.setdefault(name, bus)] != costs[bus]
    ]
    if faults:
        raise InputError(*faults)
    return {name: costs[bus] for name, bus in first.items()}
