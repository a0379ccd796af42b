"""Cuts a RAW file into sections, and each section into elements of one or more records.

PSS/E counts the sections, so one that a program left out shifts all the others. Here the comments
that end them count first, and the records must have the shape of the section that they are put in.
"""

import math
import re
from bisect import bisect_left

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.psse.labels import Label, ends_section, label_of
from pmu_planner.formats.psse.layouts import misfit, sections_of
from pmu_planner.formats.psse.lines import Lines
from pmu_planner.formats.psse.records import Record, Substation, Unknown
from pmu_planner.formats.psse.values import Quoted, split, whole_in

_LAST_REQUIRED = "FACTS"
"""A file that ends before this section, and without `Q`, has lost something."""
_OFTEN_LEFT_OUT = ("fixed shunt", "switching device")
_LONG = ("bus", "load", "generator", "branch", "transformer")
_TERMINALS = {"B": "terminal of two", "2": "terminal of two", "3": "terminal of three"}


class MisfitError(InputError):
    """A record is not laid out as this version has it."""


class Sections:
    def __init__(self, lines: Lines, exact: bool) -> None:
        self.lines, self.case, self.exact = lines, lines.case, exact
        self.order = sections_of(lines.version)
        self.seen: set[str] = set()
        self._ends = [at for at, line in enumerate(lines.lines) if ends_section(line)]
        self._expected = self.order

    def read(self) -> None:
        lines = self.lines
        while not lines.quit and (line := lines.peek()):
            if line.split("/")[0].strip() in ("Q", "q"):
                lines.at, lines.quit = lines.at + 1, True
            elif section := self._choose(line):
                self._read_section(section)
            elif self._expected:
                self._pass_over(list(lines.until_zero("")), "the unknown section")
            else:
                break
        self._check_whole()
        self._pass_over(self._rest(), "what follows the end of the data")

    def _choose(self, line: str) -> str | None:
        """The section that begins with this line; `None` if PSS/E has no such section."""
        at = bisect_left(self._ends, self.lines.at)
        before, after, next_but_one = (self._label(at + step) for step in (-1, 0, 1))
        named = [
            section
            for section in (after.ended, before.begun)
            if section and section != "system-wide" and not self.case.elements[section]
        ]
        due = self._expected[:1]
        if not named and (not due or next_but_one.ended == due[0] != after.ended):
            return None
        if due == ["bus"] or (named and named[:1] == due):
            return due[0]
        if due and due[0] in _OFTEN_LEFT_OUT:
            due = self._expected[:2]
        values = [] if ends_section(line) else split(line) or []
        # Where the comments on either side disagree, records may have run on from the first.
        candidates = [*(reversed(named) if values else named), *due]
        return next(iter(self._fitting(candidates, values)), candidates[0])

    def _label(self, at: int) -> Label:
        return label_of(self.lines.lines[self._ends[at]]) if 0 <= at < len(self._ends) else Label()

    def _fitting(self, sections: list[str], values: list[str]) -> list[str]:
        return [one for one in sections if not misfit(one, self.lines.version, values, False)]

    def _read_section(self, section: str) -> None:
        self.lines.section = section
        self.seen.add(section)
        if section in self.order:
            self._expected = self.order[self.order.index(section) + 1 :]
        last = None
        for first in self.lines.until_zero(section):
            # The last record of a long section shows if it ran on into the next.
            if last is None or section not in _LONG or not self.exact:
                self._check_shape(section, first)
            elif section == "bus" and first.bus("I") in self.case.buses:
                self._check_not_load(first)
            last = first
            if section == "substation":
                self._read_substation(first)
            else:
                self.case.add(section, [first, *self._further_records(section, first)])
        if last:
            self._check_shape(section, last)

    def _check_shape(self, section: str, record: Record) -> None:
        if why := misfit(section, self.lines.version, record.values, self.exact):
            cause = f"this is not a valid {section} record of version {self.lines.version}: {why}"
            if fitting := self._fitting(self._expected[:2], record.values):
                cause += f". If it is {fitting[0]} data, {_missing(section)}"
            raise MisfitError(*record.fault(cause).causes)

    def _check_not_load(self, record: Record) -> None:
        if not misfit("load", self.lines.version, record.values, exact=True):
            raise record.fault(f"a bus is listed twice. If this is load data, {_missing('bus')}")

    def _read_substation(self, head: Record) -> None:
        parts = [list(self.lines.until_zero(kind)) for kind in ("node", "breaker", "terminal")]
        for terminal in parts[-1]:
            terminal.layout = self.lines.layout(
                _TERMINALS.get(terminal.text("TYPE").upper(), "terminal")
            )
        self.case.substations.append(Substation(head, *parts))

    def _further_records(self, section: str, first: Record) -> list[Record]:
        kinds = _further_kinds(section, first)
        records = []
        for kind in kinds:
            line = self.lines.peek() or ""
            if ends_section(line) and label_of(line).ended:
                self._check_shape(section, first)
                raise first.fault(f"this {section} entry should have {len(kinds) + 1} lines")
            records.append(self.lines.record(kind))
        return [record for record, kind in zip(records, kinds, strict=True) if kind]

    def _check_whole(self) -> None:
        if not self.lines.quit and self._expected:
            if _LAST_REQUIRED in self._expected:
                self.lines.section = self._expected[0]
                raise self.lines.cut_off()
            self.case.notes.append(f"The file ends before its {self._expected[0]} data.")
        passed = self.order[: len(self.order) - len(self._expected)]
        if missing := [section for section in passed if section not in self.seen]:
            self.case.notes.append(f"The file has no section of {listing(missing)} data.")

    def _rest(self) -> list[Record]:
        lines, records = self.lines, []
        while line := lines.peek():
            lines.at += 1
            if not ends_section(line) and line not in ("Q", "q"):
                records.append(Record(lines.layout(""), lines.at, split(line) or []))
        return records

    def _pass_over(self, records: list[Record], what: str) -> None:
        if not records:
            return
        numbers: set[str] = set()
        for record in records:
            wholes = [None if isinstance(one, Quoted) else whole_in(one) for one in record.values]
            ends = {*wholes[:2]} & self.case.buses.keys()
            if len(ends) == 2 and len(wholes) > 2:
                raise record.fault(
                    f"{what} may join buses {wholes[0]} and {wholes[1]}; move this record to its "
                    "section, or delete it"
                )
            # A record begins with a number or a name in quotes. Anything else is prose.
            prose = not wholes or not (wholes[0] or isinstance(record.values[0], Quoted))
            if not (prose and self.lines.quit):
                numbers.update(filter(None, wholes))
        self.case.unknown.append(Unknown(f"{what}, from {records[0].place}", numbers))


def _missing(section: str) -> str:
    return f"the {section} section, or the line with the 0 that ends it, is missing"


def _further_kinds(section: str, first: Record) -> list[str]:
    """The kinds of the further records of this element; "" for one that nothing here needs."""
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
            counts = (int(n) for n in first.values[start : start + 3] if re.match(r"\d{1,3}$", n))
            return [""] * (1 + sum(math.ceil(count / 10) for count in counts))
    return []
