"""The buses of a network's bus view: what each is called, and where it stands."""

import math
from collections import defaultdict

from pmu_planner.formats import limits
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.circuit import Terminals, phasor
from pmu_planner.formats.powsybl.names import distinct
from pmu_planner.formats.powsybl.regions import Regions
from pmu_planner.formats.powsybl.survey import Node, Place
from pmu_planner.formats.powsybl.tables import BASE_MVA, Row, Tables, natural
from pmu_planner.model import Bus


class Buses:
    """Adds the buses, and then finds them for the elements that stand there.

    The bus view numbers its buses in the order of the file. So each goes by the *nodes* that it
    merges instead: the file's own buses, or its busbars.
    """

    def __init__(self, tables: Tables, builder: GridBuilder, terminals: Terminals) -> None:
        self._tables, self._builder = tables, builder
        self._levels = tables.by_id("voltage_levels")
        self._regions = Regions(tables)
        view = tables.by_id("buses")
        limits.check_count(len(view), limits.MAX_BUSES, "buses", builder.name)
        self._nodes: dict[str, Node] = {}
        self._level_of: dict[str, str] = {}
        self._members: defaultdict[str, list[str]] = defaultdict(list)
        """The nodes of each bus of the view. Under "" are those that belong to none."""
        self._find_nodes(view)
        self._labels = distinct({key: self._choices(key) for key in self._nodes})
        for key in sorted(self._members.pop("", ()), key=self._rank):
            builder.leave_out("bus", "with nothing connected", self._labels[key])
        self._ids: dict[str, str] = {}
        self._bus_of_node: dict[str, str] = {}
        self._in_level: defaultdict[str, set[str]] = defaultdict(set)
        for keys in self._members.values():
            keys.sort(key=self._rank)
        for bus in sorted(view, key=lambda bus: natural(self._labels[self._members[bus][0]])):
            self._add(view[bus], terminals)
        self._switch_levels: dict[str, str] = (
            tables.network.get_switches()["voltage_level_id"].to_dict()
            if tables.survey.ignored
            else {}
        )

    def _find_nodes(self, view: dict[str, Row]) -> None:
        tables = self._tables
        places = tables.property("geographicalName")
        listed = [
            row
            for row in tables.rows("bus_breaker_view_buses")
            if self._levels[row.voltage_level_id].topology_kind == "BUS_BREAKER"
        ]
        for row in (*listed, *tables.rows("busbar_sections")):
            label = tables.label(row)
            name = places.get(row.id, "").strip() or tables.name(row)
            node = tables.survey.nodes.get(row.id) or Node(label, "" if name == label else name)
            self._place(row.id, node, row)
        # A bus with no busbar, such as a line's tee, is known by the first element that it holds.
        bare = view.keys() - self._members.keys()
        for element in sorted(tables.terminals) if bare else ():
            for side, terminal in enumerate(tables.terminals[element]):
                if terminal.bus_id in bare:
                    bare.remove(terminal.bus_id)
                    self._place(f"{element} end {side}", Node(""), terminal)

    def _place(self, key: str, node: Node, row: Row) -> None:
        self._nodes[key] = self._regions.complete(node, row.voltage_level_id)
        self._level_of[key] = row.voltage_level_id
        self._members[row.bus_id].append(key)

    def _choices(self, key: str) -> list[str]:
        node, level = self._nodes[key], self._levels[self._level_of[key]]
        station = self._regions.substations.get(node.substation)
        if not (station or node.label):
            station = self._tables.label(level)
        parts = [station, f"{level.nominal_v:g} kV", node.label]
        in_full = " ".join(filter(None, parts))
        return [node.label, in_full] if node.label else [in_full]

    def _rank(self, key: str) -> tuple:
        return not self._nodes[key].is_busbar, natural(self._labels[key])

    def _add(self, row: Row, terminals: Terminals) -> None:
        builder, kv = self._builder, self._levels[row.voltage_level_id].nominal_v
        keys = self._members[row.id]
        bus = self._ids[row.id] = self._labels[keys[0]]
        self._in_level[row.voltage_level_id].add(bus)
        for key in keys:
            node, label = self._nodes[key], self._labels[key]
            builder.add_bus(Bus(label, node.description, kv, True, node.position), node.in_service)
            builder.facts.substations[label] = self._regions.substations.get(node.substation, "")
            builder.facts.areas[label] = node.area
            self._bus_of_node[key] = bus
            if label != bus:
                builder.join(bus, label)
        if math.isfinite(row.v_mag):
            terminals.guess[bus] = phasor(row.v_mag / kv, row.v_angle)
        if row.fictitious_p0 or row.fictitious_q0:
            builder.add_injection(bus, "fictitious injection")
            terminals.power[bus] -= complex(row.fictitious_p0, row.fictitious_q0) / BASE_MVA

    def of_view(self, view_id: str) -> str | None:
        return self._ids.get(view_id)

    def at(self, row: Row, side: int | str = "") -> str | None:
        """The bus that this side of an element is connected to, if any."""
        if row.id in self._tables.survey.out_of_service:
            return None
        bus = self._ids.get(getattr(row, f"bus{side}_id"))
        return bus if bus and self._builder.in_service(bus) else None

    def kv(self, row: Row, side: int | str = "") -> float:
        return self._levels[getattr(row, f"voltage_level{side}_id")].nominal_v

    def within_reach(self, row: Row) -> set[str]:
        """The bus of an element, or each bus that closing its switches might connect it to."""
        if bus := self._ids.get(row.bus_id):
            return {bus}
        node = getattr(row, "bus_breaker_bus_id", "")
        if self._levels[row.voltage_level_id].topology_kind == "BUS_BREAKER" and (
            found := self.near(Place(node))
        ):
            return found
        return self._in_level[row.voltage_level_id]

    def near(self, place: Place) -> set[str] | None:
        """The bus at a place, or else every bus of its voltage level. `None` outside the grid."""
        if place.node in self._bus_of_node:
            return {self._bus_of_node[place.node]}
        if place.node in self._level_of:
            return self._in_level[self._level_of[place.node]]
        spans = [span for element in place.neighbours if (span := self._levels_of(element))]
        if not spans:
            return None
        levels = set.intersection(*spans) or set.union(*spans)
        return {bus for level in levels for bus in self._in_level[level]}

    def _levels_of(self, element: str) -> set[str]:
        if element in self._switch_levels:
            return {self._switch_levels[element]}
        return {terminal.voltage_level_id for terminal in self._tables.terminals.get(element, ())}
