"""What a file holds beyond what pypowsybl makes of it, so that nothing is lost in silence."""

import io
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pmu_planner.formats.packing import Member, pack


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
    is_branch: bool = False
    """Whether it is a line or a transformer with both ends within the model."""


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
    counts: dict[str, int] = field(default_factory=dict)
    """How many equal elements in parallel one of the network's stands for."""
    scales: dict[str, float] = field(default_factory=dict)
    """The factor on the power of a load or a generator."""
    names: dict[str, str] = field(default_factory=dict)
    nodes: dict[str, Node] = field(default_factory=dict)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Of substations."""
    substations: dict[str, str] | None = None
    """Each one's name, where the importer's substations are its own invention."""


class Source:
    """A model's files, made ready for the importer."""

    def __init__(self) -> None:
        self.files: list[Member] = []
        self.parameters: dict[str, str] = {}
        """Where the importer's defaults will not do."""
        self.survey = Survey()

    def load(self, library: Any) -> Any:
        """The network that pypowsybl makes of the files."""
        return self._import(library, self.files)

    def _import(self, library: Any, files: list[Member]) -> Any:
        return library.network.load_from_binary_buffer(io.BytesIO(pack(files)), self.parameters)

    def explain(self, complaint: str) -> str:
        """The importer's complaint, in the file's own terms."""
        return complaint

    def compare_with(self, network: Any) -> None:
        """Complete the survey, now that the importer has made this network of the files."""
