"""Cuts a RAW file into sections, and each section into elements of one or more records."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.formats import limits
from pmu_planner.formats.psse.layouts import SECTIONS, VERSIONS, layouts_of
from pmu_planner.formats.psse.records import Record, split

Element = list[Record]

_SYSTEM_WIDE = re.compile(r"\s*[A-Za-z]{2}")
_LAST_REQUIRED = "FACTS"
"""A file that ends before this section, and without `Q`, has lost something."""


class Substation(NamedTuple):
    head: Record
    nodes: list[Record]
    breakers: list[Record]
    terminals: list[Record]


class RawFile:
    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self._lines = text.split("\n")
        self._at = 0
        self._layouts = layouts_of(VERSIONS[0])
        self._section = "header"
        self._quit = False
        self.version, self.base_mva = self._header()
        self._layouts = layouts_of(self.version)
        self.elements: defaultdict[str, list[Element]] = defaultdict(list)
        self.substations: list[Substation] = []
        self._read_sections()

    def records(self, section: str) -> list[Record]:
        """The first record of each element."""
        return [element[0] for element in self.elements[section]]

    def _header(self) -> tuple[int, float]:
        header = self._record("header")
        if header.number("IC") != 0:
            raise header.fault("this file holds changes to another case, so it is not a whole grid")
        version = header.number("REV")
        if version not in VERSIONS:
            found = f"is version {version:g}" if version else "gives no version"
            raise header.fault(f"this RAW file {found}; save it as version 32, 33, 34 or 35")
        self._at += 2  # Two lines of titles, which may hold anything.
        base_mva = header.number("SBASE", 100)
        return int(version), base_mva if base_mva > 0 else math.nan

    def _read_sections(self) -> None:
        self._skip_system_wide_data()
        required = True
        for section, since in SECTIONS.items():
            if since > self.version:
                continue
            if self._quit or (not required and self._peek() is None):
                return
            self._section = section
            for first in self._until_zero(section):
                self._read_element(section, first)
            required = required and section != _LAST_REQUIRED
        if not self._quit and (rest := self._peek()) and rest.strip()[0] not in "Qq0":
            raise self._record("").fault(f"there are more sections than version {self.version} has")

    def _skip_system_wide_data(self) -> None:
        """Solution settings that versions from 34 may put before the buses."""
        if self.version >= 34:
            while _SYSTEM_WIDE.match(self._peek() or ""):
                self._at += 1
            if re.match(r"\s*0\s*(/|$)", self._peek() or ""):
                self._at += 1

    def _read_element(self, section: str, first: Record) -> None:
        if section == "substation":
            parts = (list(self._until_zero(kind)) for kind in ("node", "breaker", "terminal"))
            self.substations.append(Substation(first, *parts))
            return
        elements = self.elements[section]
        elements.append([first, *map(self._record, self._following(section, first))])
        if section == "bus":
            limits.check_count(len(elements), limits.MAX_BUSES, "buses", self.name)
        limits.check_count(len(elements), limits.MAX_BRANCHES, f"{section} records", self.name)

    def _following(self, section: str, first: Record) -> list[str]:
        """The kinds of the further records that belong to this element."""
        few = range(100)
        match section:
            case "transformer":
                return ["impedances", *["winding"] * (2 if first.bus("K", 0) == "0" else 3)]
            case "two-terminal DC":
                return ["converter"] * 2
            case "VSC DC":
                return ["VSC converter"] * 2
            case "multi-terminal DC":
                others = first.code("NDCBS", few, 0) + first.code("NDCLN", few, 0)
                return ["converter"] * first.code("NCONV", few, 0) + [""] * others
            case "GNE":
                # After its buses it counts its reals, integers and texts, which come ten a line.
                start = 3 + first.code("NTERM", few, 1)
                counts = (
                    int(n) for n in first.values[start : start + 3] if re.match(r"\d{1,3}$", n)
                )
                return [""] * (1 + sum(math.ceil(count / 10) for count in counts))
        return []

    def _until_zero(self, kind: str) -> Iterator[Record]:
        while not self._quit:
            line = (self._peek() or "").lstrip()
            record = self._record(kind)
            # A quoted 'Q' or '0' is the name of a device.
            first = "" if line[0] in "'\"" else record.values[0]
            self._quit = first.upper() == "Q"
            in_table = kind == "impedance correction" and len(record.values) > 2
            if self._quit or (first == "0" and not in_table):
                return
            yield record

    def _peek(self) -> str | None:
        """The next line that is neither blank nor a comment."""
        while self._at < len(self._lines):
            line = self._lines[self._at]
            if line.strip() and not line.lstrip().startswith(("@!", "/")):
                return line
            self._at += 1
        return None

    def _record(self, kind: str) -> Record:
        line = self._peek()
        if line is None:
            raise InputError(f"{self.name} is cut off: it ends in the {self._section} data.")
        self._at += 1
        values = split(line)
        record = Record(self.name, self._at, values or [], self._layouts.get(kind, {}))
        if values is None:
            raise record.fault("a quotation mark is not closed")
        return record
