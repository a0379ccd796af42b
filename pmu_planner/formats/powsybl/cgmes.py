"""Checks that CGMES files make one model, and finds the equipment that the importer passed over."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any
from urllib.parse import unquote_plus
from xml.etree.ElementTree import Element

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.packing import Member
from pmu_planner.formats.powsybl.cgmes_parts import Outline, parts_of
from pmu_planner.formats.powsybl.survey import Ignored, Place, Source
from pmu_planner.formats.powsybl.xml_files import as_utf8, local, top_elements
from pmu_planner.wording import counted

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_CARRY_NO_CURRENT = {"BusbarSection", "Junction", "Ground", "SurgeArrester"}
_SWITCHES = ("Switch", "Breaker", "Disconnector", "Jumper", "Fuse")
"""How the names of their classes end."""
_BRANCHES = ("ACLineSegment", "PowerTransformer")
_NODES = ("Terminal.TopologicalNode", "Terminal.ConnectivityNode")
_SURVEYED = {
    *_NODES,
    "Terminal.ConductingEquipment",
    "IdentifiedObject.name",
    "Equipment.inService",
    "TopologicalNode.ConnectivityNodeContainer",
    "Location.PowerSystemResources",
    "Location.CoordinateSystem",
    "PowerSystemResource.Location",
    "CoordinateSystem.crsUrn",
    "PositionPoint.Location",
    "PositionPoint.xPosition",
    "PositionPoint.yPosition",
}


class CgmesFiles(Source):
    def __init__(self, files: Sequence[Member], name: str) -> None:
        super().__init__()
        # The importer's own sorting into subnetworks goes by the files' headers, and drops those
        # that fit none. Its reader of positions makes it lose the SSH file of CGMES 3.0.
        self.parameters = {"iidm.import.cgmes.cgm-with-subnetworks": "false"}
        self._outlines: list[Outline] = []
        self._classes: dict[str, str] = {}
        self._values: defaultdict[str, dict[str, str]] = defaultdict(dict)
        """For each surveyed property, its value by object."""
        # Each area's zip may bring its own copy of the boundary files.
        for file in {file.data: file for file in files}.values():
            file = as_utf8(file, self.survey)
            self._outlines.append(Outline())
            for element in top_elements(file):
                self._take(element, file.name)
            self.files.append(file._replace(name=self._free_name(file.name)))
        self._check_whole(name)

    def _free_name(self, name: str) -> str:
        """Numbered, since names may repeat. The importer goes by parts such as _EQ_BD."""
        stem = re.sub(r"[^\w-]", "_", name.rpartition(".")[0] or name, flags=re.ASCII)[-150:]
        return f"{stem}_{len(self.files)}.xml"

    def _take(self, element: Element, file: str) -> None:
        kind, outline = local(element.tag), self._outlines[-1]
        if kind == "DifferenceModel":
            raise InputError(f"{file} holds changes to a model: export the full model instead.")
        if kind == "FullModel":
            for profile in element.iterfind("{*}Model.profile"):
                outline.profiles.add(profile.text or "")
            outline.time = element.findtext("{*}Model.scenarioTime", "")
            return
        key = _key(element.get(f"{_RDF}ID") or element.get(f"{_RDF}about") or "")
        if "iec.ch/TC57" in element.tag:
            outline.version = outline.version or element.tag.partition("}")[0]
        outline.mentions.add(key)
        if f"{_RDF}ID" in element.attrib:
            outline.defines.add(key)
        if f"{_RDF}ID" in element.attrib or key not in self._classes:
            self._classes[key] = kind
        for child in element:
            if (tag := local(child.tag)) in _SURVEYED:
                target = child.get(f"{_RDF}resource")
                outline.properties.add(tag)
                self._values[tag][key] = _key(target) if target else (child.text or "").strip()
                if target:
                    outline.mentions.add(self._values[tag][key])

    def _check_whole(self, name: str) -> None:
        if not self._values["Terminal.ConductingEquipment"]:
            raise InputError(
                f"{name} is part of a CGMES model, without its equipment (EQ) file. Open all "
                "of the model's files together, as one zip or folder."
            )
        if not any(self._values[node] for node in _NODES):
            raise InputError(
                f"{name} is part of a CGMES model, without its topology (TP) file. Open all "
                "of the model's files together, as one zip or folder."
            )
        states = [outline for outline in self._outlines if outline.is_state]
        times = listing(sorted({state.time for state in states}), 3)
        if not states:
            self.survey.notes.append(
                "The model has no steady-state (SSH) file, so switches are in their normal "
                "position and equipment counts as connected."
            )
        pairs = [pair for pair in combinations(states, 2) if pair[0].time != pair[1].time]
        if any(not one.mentions.isdisjoint(other.mentions) for one, other in pairs):
            raise InputError(f"{name} holds several scenarios, of {times}: keep one.")
        if pairs:
            self.survey.notes.append(f"The parts of the model are of different times: {times}.")

    def load(self, library: Any) -> Any:
        network, *others = (self._part(library, part) for part in parts_of(self._outlines))
        if others:
            network.merge(others)
        return network

    def _part(self, library: Any, places: list[int]) -> Any:
        network = self._import(library, [self.files[at] for at in places])
        connected = network.get_terminals()["connected"]
        if not any(self._outlines[at].is_state for at in places) and not connected.any():
            # With no state to go by, the importer leaves all of a bus-branch model disconnected.
            for element in connected.index.unique():
                network.connect(element)
        return network

    def explain(self, complaint: str) -> str:
        if any(outline.is_boundary for outline in self._outlines):
            return complaint
        return f"{complaint}. If the model has boundary files (EQ_BD, TP_BD), add them"

    def compare_with(self, network: Any) -> None:
        self._set_states(network)
        self._find_ignored(network)
        self._find_positions()

    def _find_positions(self) -> None:
        values, unread = self._values, 0
        owners = values["Location.PowerSystemResources"] | {
            location: owner for owner, location in values["PowerSystemResource.Location"].items()
        }
        for point, location in sorted(values["PositionPoint.Location"].items()):
            if self._classes.get(owner := owners.get(location, "")) != "Substation":
                continue
            system = values["Location.CoordinateSystem"].get(location, "")
            urn = values["CoordinateSystem.crsUrn"].get(system, "4326")
            x, y = (_number(values[f"PositionPoint.{axis}Position"].get(point)) for axis in "xy")
            if urn.endswith(("4326", "CRS84")) and abs(x) <= 180 and abs(y) <= 90:
                self.survey.positions.setdefault(owner, (x, y))
            else:
                unread += 1
        if unread:
            positions = counted(unread, "substation position")
            self.survey.notes.append(f"Left out {positions} not given in degrees of WGS 84.")

    def _set_states(self, network: Any) -> None:
        switched_off = self._values["Equipment.inService"].items()
        off = self.survey.out_of_service = {key for key, on in switched_off if on == "false"}
        if switches := sorted(off.intersection(network.get_switches(attributes=[]).index)):
            network.update_switches(id=switches, open=[True] * len(switches))

    def _find_ignored(self, network: Any) -> None:
        properties = network.get_elements_properties()
        imported = {
            *network.get_identifiables().index,
            *network.get_aliases()["alias"],
            # An injection at a boundary becomes part of the line that leads there.
            *properties["value"][properties["key"] == "CGMES.EquivalentInjection"],
        }
        owners = self._values["Terminal.ConductingEquipment"]
        ends: defaultdict[str, list[list[str]]] = defaultdict(list)
        """For each terminal of a piece of equipment, its node of either kind, or of both."""
        at_node: defaultdict[str, set[str]] = defaultdict(set)
        for terminal, equipment in owners.items():
            if nodes := [node for tag in _NODES if (node := self._values[tag].get(terminal))]:
                ends[equipment].append(nodes)
            for node in nodes:
                at_node[node].add(equipment)
        boundary = set().union(*(one.defines for one in self._outlines if one.is_boundary))
        for equipment in sorted(set(owners.values()) - imported):
            kind = self._classes.get(equipment, "missing equipment")
            places = {
                nodes[0]: Place(nodes[0], frozenset().union(*(at_node[node] for node in nodes)))
                for nodes in ends[equipment]
            }
            if kind.endswith(_SWITCHES) and len(places) < len(ends[equipment]):
                places = {}  # It lies within one bus, and changes nothing.
            if kind not in _CARRY_NO_CURRENT:
                name = self._values["IdentifiedObject.name"].get(equipment) or equipment
                in_service = equipment not in self.survey.out_of_service
                inner = kind in _BRANCHES and len(places.keys() - boundary) > 1
                ignored = Ignored(kind, name, tuple(places.values()), in_service, inner)
                self.survey.ignored.append(ignored)


def _number(text: str | None) -> float:
    try:
        return float(text or "")
    except ValueError:
        return math.nan


def _key(reference: str) -> str:
    """The id that the importer gives the object."""
    return unquote_plus(reference.rpartition("#")[2].removeprefix("urn:uuid:").removeprefix("_"))
