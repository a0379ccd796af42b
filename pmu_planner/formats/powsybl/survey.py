"""What a file holds beyond what pypowsybl makes of it, so that nothing is lost in silence."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pmu_planner.formats.powsybl.archive import Member


class Place(NamedTuple):
    """Where one terminal of an element stands."""

    node: str
    neighbours: frozenset[str] = frozenset()
    """The ids of the other elements at that node."""


class Ignored(NamedTuple):
    """An element that the file connects to the grid, and that the importer passed over."""

    kind: str
    name: str
    places: tuple[Place, ...]
    in_service: bool


class Node(NamedTuple):
    """A bus or busbar as the file describes it."""

    label: str
    description: str = ""
    substation: str = ""
    """A key of `Survey.substations`, or of the network's."""
    area: str = ""
    position: tuple[float, float] | None = None
    is_busbar: bool = True
    in_service: bool = True


@dataclass
class Survey:
    """By the ids of the imported network."""

    notes: list[str] = field(default_factory=list)
    ignored: list[Ignored] = field(default_factory=list)
    out_of_service: set[str] = field(default_factory=set)
    """Elements that the file takes out of service without opening their terminals."""
    names: dict[str, str] = field(default_factory=dict)
    nodes: dict[str, Node] = field(default_factory=dict)
    substations: dict[str, str] | None = None
    """Each one's name, where the importer's substations are its own invention."""


class Source:
    """A model's files, made ready for the importer."""

    def __init__(self) -> None:
        self.files: list[Member] = []
        self.survey = Survey()

    def explain(self, complaint: str) -> str:
        """The importer's complaint, in the file's own terms."""
        return complaint

    def compare_with(self, network: Any) -> None:
        """Complete the survey, now that the importer has made this network of the files."""
