"""The fields that nothing has read. Each is known to be irrelevant, or reported, or refused."""

import re
from itertools import pairwise
from typing import NamedTuple

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.matpower.fields import label, refusal, rows_of
from pmu_planner.formats.matpower.matlab import Unknown
from pmu_planner.formats.matpower.network import Network
from pmu_planner.model import Grid

BULKY = frozenset(("internal", "order", "om", "raw", "userfcn", "mpopt"))
"""Solvers' working data."""
_PLACE = r"(geo(data)?|coord\w*|positions?|lat(itude)?|lon(g|gitude)?|lat_?long?|lng|gps|xy|x|y)"
_IRRELEVANT = re.compile(
    "|".join(
        (
            *BULKY,
            # MATPOWER's settings, costs, constraints and results, and MOST's lists of units.
            r"version|freq|base[MkK]V\w*|\w*cost|gen(type|fuel|id)|reserves|if|softlims",
            r"[AluNHfx]|Cw|fparm|z[0lu]|user_constraints|lc|et|success|iterations|mu|var|cpf",
            r"lin|nl[eni]|qdc|i(coal|ess|hydro|ng|nuke|oil|syncgen|wind|solar)|NamePlateWind",
            # The examples of `ext2int` for data that follow the order of a table.
            r"(x|str)(bus|gen|branch|rows|cols)",
            # The DC side of converters, and the quasi-DC network of geomagnetic studies.
            r"(dc)?pol|dcbranch|(bus|branch|gen|load|source)_?dc|gmd_\w+|time_elapsed",
            rf"\w*names?|(bus_?)?{_PLACE}|bus_?loc(ations?)?|(bus|branch)id",
        )
    )
)
_DESCRIPTIVE = re.compile(rf"{_PLACE}|\w*name|\w*id|index|area|zone|owner|country|sub\w*|v[am]\w*")
_CANDIDATES = re.compile(r"ne_\w+|\w+_ne")
_SWITCH = re.compile(r"switch(?!ed|able)|breaker|coupler|outages?$", re.I)
_STATE = re.compile(r"status|in_?service|open|closed", re.I)
_SERIES = re.compile(r"branch|line|cable|trafo|xfmr|transformer|link|pst|tcsc|(?<![a-z])tie", re.I)
_BUS_HEADING = re.compile(r"(?!.*dc).*(bus|node).*|from|to")


class Link(NamedTuple):
    """Two buses in one row of an unknown table."""

    field: str
    one: str
    other: str


def report(network: Network) -> list[Link]:
    """Returns the pairs of buses that might be branches, for `check_islands`."""
    fields, links = network.fields, []
    unread, candidates, touched = [], [], set()
    left = {name: value for name, value in fields.left.items() if not _is_irrelevant(name)}
    if not left:
        return []
    buses = _Buses(network)
    for field, value in left.items():
        if isinstance(value, Unknown):
            if _SWITCH.search(field) or _SERIES.search(field):
                raise refusal(value, fields.name, field)
            unread.append(field)
            touched |= set(network.ids)
        elif not isinstance(value, str) and (rows := rows_of(value)):
            table = _Table(field, fields.headings.get(field, []), rows, buses)
            if _CANDIDATES.fullmatch(field):
                candidates.append(field)
                touched |= set() if _SERIES.search(field) or "busdc" in field else table.named()
            else:
                unread.append(field)
                touched |= table.touched()
                links += table.links()
    if candidates:
        network.builder.note(f"Left out {listing(candidates)}: candidates are not built yet.")
    network.builder.note_unread(unread, touched)
    return links


def _is_irrelevant(field: str) -> bool:
    return bool(_IRRELEVANT.fullmatch(field.partition(".")[0]))


def check_islands(grid: Grid, links: list[Link], name: str) -> None:
    if links:
        island = {bus: number for number, buses in enumerate(grid.islands) for bus in buses}
        for field, one, other in links:
            both = grid.has_id(one) and grid.has_id(other)
            if both and island[grid.index(one)] != island[grid.index(other)]:
                raise _changes_topology(name, field, f"join buses {one} and {other}")


def _changes_topology(name: str, field: str, how: str) -> InputError:
    return InputError(
        f"{name}: the {field} table is not known, and may {how}. Move its elements to the branch "
        "or switch table, or delete it if it is not part of the network."
    )


class _Buses:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.by_label = dict(zip(network.names, network.ids, strict=True))
        self.by_label.pop("", None)
        self.by_label.update((bus, bus) for bus in network.ids)
        self.joined = set(map(frozenset, network.ends))


class _Table:
    """A table of unknown meaning."""

    def __init__(
        self, field: str, headings: list[str], rows: list[list[float | str]], buses: _Buses
    ) -> None:
        self.field, self.headings, self.buses = field, headings, buses
        self.network = buses.network
        self.rows = rows
        self.bus_columns = [at for at, name in enumerate(headings) if _BUS_HEADING.fullmatch(name)]
        # PowerModels reads `gen_x`, if it has a row for each generator, as more columns of `gen`.
        parent = field.partition("_")[0]
        fits = headings and self.network.fields.heights.get(parent) == len(rows)
        self.extends = parent if fits else ""

    def _column(self, at: int) -> list[str | None]:
        find = self.buses.by_label.get
        return [find(label(row[at])) if at < len(row) else None for row in self.rows]

    def named(self) -> set[str]:
        """The buses whose number or name stands in a column that could hold buses."""
        if self.bus_columns:
            found = {bus for at in self.bus_columns for bus in self._column(at)}
        else:
            found = {self.buses.by_label.get(label(entry)) for row in self.rows for entry in row}
        return set(filter(None, found))

    def touched(self) -> set[str]:
        if self.bus_columns:
            return self.named()
        if self.extends not in ("", "bus"):
            return set()
        return self._by_place() | (set() if self.extends else self.named())

    def _by_place(self) -> set[str]:
        """A table may have a row, or a column, for each bus: the buses with a value in it."""
        ids, found = self.network.ids, set()
        skipped = {at for at, name in enumerate(self.headings) if _DESCRIPTIVE.fullmatch(name)}
        for number, row in enumerate(self.rows):
            numbers = (at for at, entry in enumerate(row) if entry and not isinstance(entry, str))
            filled = set(numbers) - skipped
            if filled and len(self.rows) == len(ids):
                found.add(ids[number])
            if len(row) == len(ids) and not self.headings:
                found.update(ids[at] for at in filled)
        return found

    def links(self) -> list[Link]:
        """Refuses what looks like branches or switches, and returns what merely could be."""
        name = self.network.fields.name
        if self.extends in ("bus", "branch", "switch") and any(map(_STATE.search, self.headings)):
            raise _changes_topology(name, self.field, f"switch rows of the {self.extends} table")
        of_network = _SERIES.search(self.field) or self.field.startswith("bus")
        switches = _SWITCH.search(self.field) or (of_network and _STATE.search(self.field))
        if switches and not self.extends and len(self.bus_columns) != 1:
            raise _changes_topology(name, self.field, "open or close branches")
        width = max(map(len, self.rows))
        found: list[Link] = []
        # The two ends come first, or after an id.
        columns = self.bus_columns or range(0 if self.extends else min(width, 3))
        for first, second in pairwise(map(self._column, columns)):
            pairs = zip(first, second, strict=True)
            links = [Link(self.field, a, b) for a, b in pairs if a and b and a != b]
            if not links or (len(links) < len(self.rows) and not self.bus_columns):
                continue
            new = [link for link in links if frozenset(link[1:]) not in self.buses.joined]
            if new and (self.bus_columns or _SERIES.search(self.field)):
                _, one, other = new[0]
                raise _changes_topology(name, self.field, f"join buses {one} and {other}")
            found += new
        return found
