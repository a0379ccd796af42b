"""Follows the objects of a PowerFactory DGS file through the importer.

The importer keeps no object's id, and names repeat. So each connected object is handed over under
a tag, which shows what became of it, and gets its name back afterwards.
"""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.powsybl.archive import Member
from pmu_planner.formats.powsybl.survey import Ignored, Node, Place, Source
from pmu_planner.formats.text import decode

_TAG = re.compile(r"<<(.+?)>>")
_STATIONS = ("ElmSubstat", "ElmTrfstat", "ElmSite")
_CLASS = "$$"

Row = dict[str, str]
"""An object's cells, by column. `_CLASS` holds the name of its table."""


class DgsFile(Source):
    def __init__(self, file: Member) -> None:
        super().__init__()
        text, notes = decode(file.data, file.name)
        self.survey.notes += notes
        tables = list(_tables(text, file.name))
        self._objects = {_id(row): row for _, rows in tables for row in rows}
        self._terminals: defaultdict[str, list[str]] = defaultdict(list)
        """For each connected object, the terminals that its cubicles stand in."""
        for row in self._objects.values():
            if row[_CLASS] == "StaCubic" and row.get("obj_id") in self._objects:
                self._terminals[row["obj_id"]].append(row.get("fold_id", ""))
        lines = (line for header, rows in tables for line in self._tagged(header, rows))
        self.files = [Member("grid.dgs", "\n".join(lines).encode("ascii", "replace") + b"\n")]

    def _tagged(self, header: list[str], rows: list[Row]) -> Iterator[str]:
        if header[0] == "$$ElmCoup" and "outserv" not in map(_column, header):
            header = [*header, "outserv(i)"]
        yield ";".join(header)
        columns = list(map(_column, header[1:]))
        for row in rows:
            key, cells = _id(row), dict(row)
            # Stations too: the importer would take two of one name for one.
            if key in self._terminals or row[_CLASS] in ("ElmTerm", *_STATIONS):
                cells["loc_name"] = f"<<{key}>>"
            # The importer would let a terminal that is out of service join its neighbours.
            if row[_CLASS] == "ElmCoup" and not all(map(self._on, self._terminals.get(key, ()))):
                cells["outserv"] = "1"
            yield ";".join(cells.get(column, "").replace(";", ",") for column in columns)

    def _on(self, key: str) -> bool:
        return self._objects.get(key, {}).get("outserv") != "1"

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
            key: self._name(key) for key, row in self._objects.items() if row[_CLASS] in _STATIONS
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
        couplers = _by_tag(network.get_switches(attributes=[]).index)
        for key, terminals in sorted(self._terminals.items()):
            kind = self._objects[key][_CLASS]
            if key not in (couplers if kind == "ElmCoup" else imported):
                places = tuple(
                    Place(busbars.get(one, "")) for one in terminals if not self._is_dc(one)
                )
                survey.ignored.append(Ignored(kind, self._name(key), places, self._on(key)))

    def _node(self, key: str) -> Node:
        row, folders = self._objects[key], self._folders(key)
        stations = [_id(folder) for folder in folders if folder[_CLASS] in _STATIONS]
        areas = [one.get(column) for one in (row, *folders) for column in ("cpArea", "pArea")]
        areas += [_id(folder) for folder in folders if folder[_CLASS] == "ElmNet"]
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


def _tables(text: str, name: str) -> Iterator[tuple[list[str], list[Row]]]:
    header: list[str] = []
    rows: list[Row] = []
    seen = set()
    for number, line in enumerate(io.StringIO(text), 1):
        if not (line := line.strip()) or line.startswith("*"):
            continue
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=";"))]
        except csv.Error as error:
            raise InputError(f"{name}, line {number}: {error}.") from None
        if line.startswith("$$"):
            if header:
                yield header, rows
            header, rows = cells, []
            columns = list(map(_column, header[1:]))
        elif not header:
            raise InputError(f"{name}, line {number}: this row stands before any table.")
        else:
            row = dict(zip(columns, cells, strict=False)) | {_CLASS: header[0][2:]}
            # A vector or a matrix may have fewer cells than its columns allow.
            if len(cells) < len(columns) and not any(":SIZE" in column for column in columns):
                raise InputError(f"{name}, line {number}: this {row[_CLASS]} row is cut off.")
            if row[_CLASS] != "General" and "ID" in row:
                if row["ID"] in seen:
                    raise InputError(f"{name}, line {number}: the ID '{row['ID']}' is used twice.")
                seen.add(row["ID"])
            rows.append(row)
    if header:
        yield header, rows


def _column(heading: str) -> str:
    return heading.partition("(")[0]


def _id(row: Row) -> str:
    return row.get("ID") or row.get("FID", "")


def _by_tag(ids: Iterable[str]) -> dict[str, str]:
    """An id may begin with the tag of its station; its own comes last."""
    return {tags[-1]: one for one in ids if (tags := _TAG.findall(one))}


def _position(row: Row) -> tuple[float, float] | None:
    try:
        x, y = (float(row[column].replace(",", ".")) for column in ("GPSlon", "GPSlat"))
    except (KeyError, ValueError):
        return None
    return (x, y) if (x or y) and math.isfinite(x + y) else None
