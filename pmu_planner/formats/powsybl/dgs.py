"""Follows the objects of a PowerFactory DGS file through the importer.

The importer keeps no object's id, and names repeat. So each connected object is handed over under
a tag, which shows what became of it, and gets its name back afterwards.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from pmu_planner.errors import listing
from pmu_planner.formats import limits
from pmu_planner.formats.packing import Member
from pmu_planner.formats.powsybl import dgs_columns
from pmu_planner.formats.powsybl.dgs_tables import CLASS, Row, number_in, read_tables
from pmu_planner.formats.powsybl.survey import Ignored, Node, Place, Source
from pmu_planner.formats.text import decode

_TAG = re.compile(r"<<(.+?)>>")
_STATIONS = ("ElmSubstat", "ElmTrfstat", "ElmSite")


class DgsFile(Source):
    def __init__(self, file: Member) -> None:
        super().__init__()
        self.parameters = {"powerfactory.import.dgs.force-all-elmTerms-as-busbars": "true"}
        text, notes = decode(file.data, file.name)
        self.survey.notes += notes
        tables = read_tables(text, file.name)
        self._objects = {_id(row): row for table in tables for row in table.rows}
        self._terminals: defaultdict[str, list[str]] = defaultdict(list)
        """For each connected object, the terminals that its cubicles stand in."""
        for row in self._objects.values():
            if row[CLASS] == "StaCubic" and row.get("obj_id") in self._objects:
                self._terminals[row["obj_id"]].append(row.get("fold_id", ""))
            dgs_columns.check_states(row, file.name)
        self._counts = {
            key: dgs_columns.count_of(self._objects[key], file.name) for key in self._terminals
        }
        limits.check_count(sum(self._counts.values()), limits.MAX_BRANCHES, "elements", file.name)
        self._unsized: list[str] = []
        lines = (line for one in tables for line in one.lines(list(map(self._changes, one.rows))))
        self.files = [Member("\n".join(lines).encode("ascii", "replace") + b"\n", "grid.dgs")]
        if self._unsized:
            self.survey.notes.append(
                "The electrical check leaves out shunts whose size is not given: "
                f"{listing(sorted(self._unsized), 5)}."
            )

    def _changes(self, row: Row) -> dict[str, str]:
        """The cells, by heading, that the importer gets in place of the row's own."""
        if row[CLASS] == "General":
            return {}
        key, cells = _id(row), dgs_columns.for_importer(row)
        terminals = self._terminals.get(key, [])
        # Stations too: the importer would take two of one name for one.
        if terminals or row[CLASS] in ("ElmTerm", *_STATIONS):
            cells["loc_name(a:40)"] = f"<<{key}>>"
        # The importer would let a terminal that is out of service join its neighbours.
        joined = terminals if row[CLASS] == "ElmCoup" else []
        if terminals and not all(map(self._on, (key, *joined))):
            cells["outserv(i)"] = "1"
        if row[CLASS] == "ElmShnt":
            terminal = self._objects.get(terminals[0], {}) if terminals else {}
            if (shunt := dgs_columns.as_capacitor(row, terminal)) is None:
                self._unsized.append(self._name(key))
            cells |= dgs_columns.capacitor(0) if shunt is None else shunt
        return cells

    def _on(self, key: str) -> bool:
        """What stands in a station, a branch or a grid that is out of service is so too."""
        rows = (self._objects[key], *self._folders(key)) if key in self._objects else ()
        return all(row.get("outserv") != "1" for row in rows)

    def _is_dc(self, key: str) -> bool:
        return self._objects.get(key, {}).get("systype") == "1"

    def _name(self, key: str) -> str:
        return self._objects.get(key, {}).get("loc_name") or key

    def explain(self, complaint: str) -> str:
        if "DGS ASCII version" in complaint:
            return f"{complaint}. Export it as version 5.0"
        return self._untagged(complaint)

    def _untagged(self, text: str) -> str:
        return _TAG.sub(lambda tag: self._name(tag[1]), text)

    def compare_with(self, network: Any) -> None:
        survey = self.survey
        survey.substations = {
            key: self._name(key) for key, row in self._objects.items() if row[CLASS] in _STATIONS
        }
        busbars = _by_tag(network.get_busbar_sections(attributes=[]).index)
        survey.nodes = {busbar: self._node(key) for key, busbar in busbars.items()}
        if direct := sorted(self._name(key) for key in busbars if self._is_dc(key)):
            survey.notes.append(
                f"The busbars of DC grids count as out of service: {listing(direct, 5)}."
            )
        elements = set(network.get_terminals().index)
        survey.names = {element: self._untagged(element) for element in elements}
        imported = _by_tag(elements)
        for key in imported.keys() & self._counts.keys():
            survey.counts[imported[key]] = self._counts[key]
            survey.scales[imported[key]] = dgs_columns.scale_of(self._objects[key])
        couplers = _by_tag(network.get_switches(attributes=[]).index)
        for key, terminals in sorted(self._terminals.items()):
            kind = self._objects[key][CLASS]
            if key not in (couplers if kind == "ElmCoup" else imported):
                places = tuple(
                    Place(busbars.get(one, "")) for one in terminals if not self._is_dc(one)
                )
                survey.ignored.append(Ignored(kind, self._name(key), places, self._on(key)))

    def _node(self, key: str) -> Node:
        row, folders = self._objects[key], self._folders(key)
        stations = [_id(folder) for folder in folders if folder[CLASS] in _STATIONS]
        areas = [one.get(column) for one in (row, *folders) for column in ("cpArea", "pArea")]
        areas += [_id(folder) for folder in folders if folder[CLASS] == "ElmNet"]
        return Node(
            self._name(key),
            substation=stations[-1] if stations else "",
            area=next((self._name(area) for area in areas if area in self._objects), ""),
            position=next(filter(None, map(_position, (row, *folders))), None),
            is_busbar=row.get("iUsage", "0") == "0",
            in_service=self._on(key) and not self._is_dc(key),
        )

    def _folders(self, key: str) -> list[Row]:
        """What holds an object, from the inside out."""
        folders: dict[str, Row] = {}
        while (key := self._objects[key].get("fold_id", "")) in self._objects:
            if key in folders:
                break
            folders[key] = self._objects[key]
        return list(folders.values())


def _id(row: Row) -> str:
    return row.get("ID") or row.get("FID", "")


def _by_tag(ids: Iterable[str]) -> dict[str, str]:
    """An id may begin with the tag of its station; its own comes last."""
    return {tags[-1]: one for one in ids if (tags := _TAG.findall(one))}


def _position(row: Row) -> tuple[float, float] | None:
    x, y = number_in(row, "GPSlon"), number_in(row, "GPSlat")
    return None if x is None or y is None or not (x or y) else (x, y)
