"""What a planner's file knows about its buses and branches, beyond the graph."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class SourceBranch(NamedTuple):
    """A line, a transformer or a switch as the grid's source lists it."""

    ends: tuple[str, ...]
    """Its two or three buses, before any were merged or left out."""
    id: str = ""
    """Its circuit id, in capitals, where the format has them."""
    places: tuple[int | None, ...] = ()
    """In `Grid.branches`: its own, or those of its sections, or that of the winding at each end.
    `None` is a winding out of service. There are none if all of it is left out."""
    within_bus: str = ""
    """It is a closed "switch", or a "branch" in service whose ends such switches have merged."""

    @property
    def live(self) -> list[int]:
        return [place for place in self.places if place is not None]


@dataclass(frozen=True, repr=False)
class Facts:
    """By bus id. A field is `None` where the grid's source cannot say."""

    substations: Mapping[str, str] = field(default_factory=dict)
    """Those that the source names. `Grid.substations` has one for every bus."""
    areas: Mapping[str, str] = field(default_factory=dict)
    """By name where the source has one, else by number."""
    area_numbers: Mapping[str, str] = field(default_factory=dict)
    """For each area that goes by a name, the number that the source gives it too."""
    capacities: Mapping[str, float] | None = None
    """The generating capacity in service, in MW, of each bus that has any."""
    dc_terminals: frozenset[str] | None = None
    line_points: frozenset[str] = frozenset()
    """Buses within a multi-section line. Like star points they hold no PMU and may stay dark."""
    idle_buses: frozenset[str] = frozenset()
    """Those that were left out as out of service."""
    source_branches: tuple[SourceBranch, ...] = field(default=(), compare=False)
    """All of them if they have ids. Otherwise the three-winding transformers, and what is idle."""
    file: str = field(default="", compare=False)
    """The name of the file that the grid was read from, without its folder. Empty if unknown."""
