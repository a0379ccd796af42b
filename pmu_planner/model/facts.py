"""What a planner's file knows about its buses, beyond the graph."""

from collections.abc import Mapping
from dataclasses import dataclass, field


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
