"""Sorts the files of a CGMES model into parts that the importer can take in one go.

It reads all that it is given in one version of CIM, and either as node-breaker or as bus-branch.
Equipment of the other kind would be lost.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass
class Outline:
    """What one file holds."""

    profiles: set[str] = field(default_factory=set)
    properties: set[str] = field(default_factory=set)
    """With their namespace, which tells the version."""
    defines: set[str] = field(default_factory=set)
    mentions: set[str] = field(default_factory=set)
    """The objects that it defines, adds to or refers to."""

    @property
    def is_boundary(self) -> bool:
        return any("Boundary" in profile for profile in self.profiles)

    @property
    def kind(self) -> tuple[str, bool, bool] | None:
        """Equal for the equipment files that can be read together; `None` for any other file."""
        owner = min((one for one in self.properties if one.endswith("Equipment")), default=None)
        if owner is None or self.is_boundary:
            return None
        has_nodes = any(one.endswith("ConnectivityNode") for one in self.properties)
        return owner, has_nodes, any("EquipmentOperation" in one for one in self.profiles)


def parts_of(files: Sequence[Outline]) -> list[list[int]]:
    """The places of each part's files. A file goes with all equipment that it adds to."""
    equipment: defaultdict[object, set[str]] = defaultdict(set)
    for file in files:
        if file.kind:
            equipment[file.kind] |= file.mentions
    if len(equipment) < 2:
        return [list(range(len(files)))]
    # Several parts may define a base voltage or a region, or end at one boundary node.
    uses = Counter(key for keys in equipment.values() for key in keys)
    own = {kind: {key for key in keys if uses[key] == 1} for kind, keys in equipment.items()}
    parts: defaultdict[object, list[int]] = defaultdict(list)
    for at, file in enumerate(files):
        touched = [kind for kind, keys in own.items() if not keys.isdisjoint(file.mentions)]
        shared = file.is_boundary or not touched
        for kind in [file.kind] if file.kind else equipment if shared else touched:
            parts[kind].append(at)
    return list(parts.values())
