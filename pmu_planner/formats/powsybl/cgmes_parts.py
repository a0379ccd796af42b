"""Sorts the files of a CGMES model into parts that the importer can take in one go.

It reads all that it is given in one version of CIM, and either as node-breaker or as bus-branch.
Equipment of the other kind would be lost.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

Kind = tuple[str, bool, bool]
"""The version, and the two signs of a node-breaker model."""


@dataclass
class Outline:
    """What one file holds."""

    time: str = ""
    profiles: set[str] = field(default_factory=set)
    version: str = ""
    """The namespace of its classes."""
    properties: set[str] = field(default_factory=set)
    defines: set[str] = field(default_factory=set)
    mentions: set[str] = field(default_factory=set)
    """The objects that it defines, adds to or refers to."""

    @property
    def is_boundary(self) -> bool:
        return any("Boundary" in profile for profile in self.profiles)

    @property
    def is_state(self) -> bool:
        return any("SteadyStateHypothesis" in profile for profile in self.profiles)

    @property
    def kind(self) -> Kind | None:
        """Equal for the equipment files that can be read together; `None` for any other file."""
        if "Terminal.ConductingEquipment" not in self.properties or self.is_boundary:
            return None
        if self.profiles and not any("Core" in profile for profile in self.profiles):
            return None  # It adds to another equipment file.
        operation = any("EquipmentOperation" in profile for profile in self.profiles)
        return self.version, "Terminal.ConnectivityNode" in self.properties, operation


def parts_of(files: Sequence[Outline]) -> list[list[int]]:
    """The places of each part's files. A file goes with all equipment that it adds to."""
    equipment: defaultdict[Kind, set[str]] = defaultdict(set)
    for file in files:
        if file.kind:
            equipment[file.kind] |= file.mentions
    if len(equipment) < 2:
        return [list(range(len(files)))]
    # Several parts may define a base voltage or a region, or end at one boundary node.
    uses = Counter(key for keys in equipment.values() for key in keys)
    own = {kind: {key for key in keys if uses[key] == 1} for kind, keys in equipment.items()}
    parts: defaultdict[Kind, list[int]] = defaultdict(list)
    for at, file in enumerate(files):
        kinds = [kind for kind, keys in own.items() if not keys.isdisjoint(file.mentions)]
        if file.is_boundary or not kinds:
            kinds = [kind for kind in equipment if kind[0] == file.version]
        for kind in [file.kind] if file.kind else kinds:
            parts[kind].append(at)
    return list(parts.values())
