"""Walks through the lines of a RAW file, and hands them out as records."""

from collections.abc import Iterator

from pmu_planner.errors import InputError
from pmu_planner.formats.psse.labels import ends_section
from pmu_planner.formats.psse.layouts import places_of, record_version
from pmu_planner.formats.psse.records import Case, Layout, Record
from pmu_planner.formats.psse.values import Quoted, split


class Lines:
    def __init__(self, lines: list[str], case: Case, version: int, at: int = 0) -> None:
        self.lines, self.case, self.version, self.at = lines, case, version, at
        self.section = "header"
        self.quit = False
        """Whether the `Q` that ends the data has been read."""
        self._layouts: dict[tuple[str, int], Layout] = {}

    def peek(self) -> str | None:
        """The next line that is neither blank nor a comment."""
        while self.at < len(self.lines):
            line = self.lines[self.at].strip()
            if line and not line.startswith(("@!", "/")):
                return line
            self.at += 1
        return None

    def layout(self, kind: str, values: list[str] | None = None) -> Layout:
        key = kind, record_version(kind, self.version, values or [])
        if key not in self._layouts:
            self._layouts[key] = Layout(self.case, "line", places_of(*key))
        return self._layouts[key]

    def record(self, kind: str) -> Record:
        line = self.peek()
        if line is None:
            raise self.cut_off()
        self.at += 1
        values = split(line)
        record = Record(self.layout(kind, values), self.at, values or [])
        if values is None:
            raise record.fault("a quotation mark is not closed")
        if line.count("'") % 2 and '"' not in line and any("'" in value for value in values):
            record.remark("An apostrophe was taken as part of a name")
        return record

    def until_zero(self, kind: str) -> Iterator[Record]:
        while not self.quit:
            if ends_section(self.peek() or ""):
                self.at += 1
                return
            record = self.record(kind)
            first = record.values[0]
            # A quoted 'Q' or '0' is the name of a device.
            if first in ("Q", "q") and not isinstance(first, Quoted):
                self.quit = True
            elif first == "0" and _only_zeros(record) and kind != "impedance correction":
                return
            else:
                yield record

    def cut_off(self) -> InputError:
        return InputError(
            f"{self.case.name} is cut off: it ends in the {self.section} data. If nothing is "
            "missing, end it with a line that holds only Q."
        )


def _only_zeros(record: Record) -> bool:
    return not any(isinstance(value, Quoted) or value.strip("0.") for value in record.values)
