"""PSS/E's contingency file: its blocks as cases, with a note or a fault for every other line."""

import re
from collections import defaultdict
from collections.abc import Iterator

from pmu_planner.errors import InputError, listing
from pmu_planner.formats import limits
from pmu_planner.formats.contingencies.equipment import Equipment
from pmu_planner.formats.contingencies.statements import Says, Statement, statements
from pmu_planner.formats.contingencies.switching import Switching
from pmu_planner.formats.tables.rows import refuse
from pmu_planner.formats.text import decode, peek
from pmu_planner.model import Grid
from pmu_planner.model.contingencies import Contingencies, Element
from pmu_planner.wording import counted

_SIGNS = (r"^[ \t]*(?:CONTINGENCY|SINGLE|DOUBLE)[ \t]", r"^[ \t]*END[ \t]*(?:$|/)")
_BLOCK_LINE = re.compile(r"(?:BUS|FROM|SUBSYSTEM|SYSTEM|PARTICIPATING)\b|[\d'\"]", re.I)
_OUTAGES = (Says.BRANCH, Says.NAMED_BRANCH, Says.BUS)
_INJECTIONS = (
    "Changes to machines, loads, shunts, DC lines and ratings do not alter what is observed"
)
_EACH_BRANCH = (
    "The outage of each single branch is not taken from this file. For that, choose branch-outage "
    "among the failures to survive (--survive branch-outage)"
)
_AFTER_END = "The cases after the END that closes the file were read too"


def is_con_file(data: bytes, name: str) -> bool:
    start = peek(data)
    is_named = name.lower().endswith(".con")
    return is_named or all(re.search(sign, start, re.I | re.M) for sign in _SIGNS)


def read_con_file(data: bytes, name: str, grid: Grid) -> Contingencies:
    text, notes = decode(data, name)
    limits.check_count(text.count("\n"), limits.MAX_BRANCHES, "lines", name)
    reader = _Reader(name, grid, statements(text))
    reader.read()
    refuse([f"{name}, line {line}: {why}" for line, why in sorted(reader.faults)], name)
    if not reader.cases and (lines := reader.remarks.get(_EACH_BRANCH)):
        raise InputError(f"{name} names no case to survive.", reader.note(_EACH_BRANCH, lines))
    return Contingencies.of(grid, reader.cases, [*notes, *reader.notes()])


class _Reader:
    def __init__(self, name: str, grid: Grid, lines: Iterator[Statement]) -> None:
        self._name, self._equipment, self._lines = name, Equipment(grid), lines
        self.cases: dict[str, list[Element]] = {}
        self.faults: list[tuple[int, str]] = []
        self.remarks: defaultdict[str, list[int]] = defaultdict(list)
        """For each remark, the lines that it is about."""
        self._seen: set[tuple[str, frozenset[Element]]] = set()
        self._empty: list[str] = []

    def _fault(self, cause: str, statement: Statement) -> None:
        self.faults.append((statement.line, cause))

    def _remark(self, sentence: str, statement: Statement) -> None:
        self.remarks[sentence].append(statement.line)

    def read(self) -> None:
        head: Statement | None = None
        switching, has_ended = Switching(self._equipment, self._remark), False
        for statement in self._outside_blocks():
            if head and statement.says in (Says.CASE, Says.END):
                self._close(head, switching, statement)
                head, switching = None, Switching(self._equipment, self._remark)
            elif statement.says is Says.END:
                has_ended = True
            if statement.says is Says.CASE:
                if has_ended:
                    self._remark(_AFTER_END, statement)
                head, has_ended = statement, False
            elif head and statement.says in _OUTAGES:
                try:
                    switching.apply(statement)
                except InputError as error:
                    self._fault(" ".join(error.causes), statement)
            else:
                self._other(statement, in_case=head is not None)
        if head:
            self._close(head, switching, None)

    def _outside_blocks(self) -> Iterator[Statement]:
        """Without the lists that follow SKIP and DISPATCH, which open nothing."""
        opener = None
        for statement in self._lines:
            if opener and statement.says is Says.END:
                opener = None
            elif not (opener and _BLOCK_LINE.match(statement.text)):
                if opener:
                    self._fault("the list that begins here has no END.", opener)
                opener = statement if statement.opens_block else None
                yield statement
        if opener:
            self._fault("the list that begins here has no END.", opener)

    def _other(self, statement: Statement, in_case: bool) -> None:
        says, quoted = statement.says, f"'{' '.join(statement.text.split())[:80]}'"
        if says in (Says.INJECTION, Says.DISPATCH):
            self._remark(_INJECTIONS, statement)
        elif says in (Says.EACH_BRANCH, Says.SKIP) and not in_case:
            self._remark(_EACH_BRANCH, statement)
        elif says in (Says.EACH_BRANCH, Says.OTHER_SET):
            self._fault(f"{quoted} stands for many cases. Write each as a named case.", statement)
        elif says is Says.CLOSE:
            self._fault(
                (
                    f"{quoted} puts something in service. A case can only take equipment "
                    "out of service."
                ),
                statement,
            )
        elif says in _OUTAGES:
            self._fault(f"{quoted} belongs between CONTINGENCY and END.", statement)
        elif says not in (Says.END, Says.NAMING):
            self._fault(f"{quoted} is not understood, and may change the topology.", statement)

    def _close(self, head: Statement, switching: Switching, end: Statement | None) -> None:
        (name,), elements = head.names, switching.elements(self._fault)
        if not name:
            self._fault("the case has no name.", head)
        if end is None or end.says is not Says.END:
            why = f"before line {end.line}" if end else "so the file seems to be cut off"
            self._fault(f"the case '{name}' has no END{' ' if end else ', '}{why}.", head)
        if not elements:
            self._empty.append(f"'{name}'")
        elif (key := (name, frozenset(elements))) in self._seen:
            self._remark("A case that is repeated counts once", head)
        else:
            self._seen.add(key)
            if name in self.cases:
                self._remark(
                    "A case with the name of another has its line number added to its name", head
                )
            while name in self.cases:
                name += f" (line {head.line})"
            self.cases[name] = elements

    def note(self, sentence: str, lines: list[int]) -> str:
        where = f"line{'s' * (len(lines) > 1)} {listing(map(str, lines), 5)}"
        return f"{sentence}: {self._name}, {where}."

    def notes(self) -> Iterator[str]:
        yield from (self.note(sentence, lines) for sentence, lines in self.remarks.items())
        if empty := self._empty:
            yield (
                f"Left out {counted(len(empty), 'case')} in which no branch or bus in service "
                f"fails: {listing(empty, 5)}."
            )
        if not self.cases:
            yield f"{self._name} has no case to survive."
