"""Buses and branches from named values: the columns of a table, or the attributes of a graph."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from pmu_planner.errors import InputError
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.tables.cells import is_yes, read_flag, whole_number
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.records import key_of
from pmu_planner.model import Branch, Bus

ReadNumber = Callable[[str, str], float | None]
"""Takes a value's role and its text."""

SERVICE_NAMES = {
    "in_service": "inservice brstatus status branchstatus linestatus stat st state service "
    "closed active enabled online energized energised",
    "out_of_service": "outofservice open isopen normallyopen outage disabled inactive offline",
}
ZERO_INJECTION_NAMES = "zeroinjection zeroinjectionbus iszeroinjection zeroinj zib zi"
BUS_NAMES = {
    "name": "name busname label nodename description",
    "kv": "kv basekv vnkv baskv voltagekv nominalkv kvbase nomkv vnom unkv nominalvoltage "
    "nominalvoltagekv basevoltage basevoltagekv voltagelevel voltagelevelkv voltage",
    "x": "x xcoord xcoordinate lon lng long longitude easting",
    "y": "y ycoord ycoordinate lat latitude northing",
    "zero_injection": ZERO_INJECTION_NAMES,
    **SERVICE_NAMES,
}
BRANCH_NAMES = {
    "name": "name branchname linename label",
    "kind": "kind branchtype branchdevicetype devicetype elementtype type element",
    "parallel": "parallel numparallel parallelcircuits numberofcircuits circuits",
    **SERVICE_NAMES,
}

_KINDS = {
    "transformer": "transformer trafo xfmr xfr 2wtransformer autotransformer phaseshifter",
    "impedance": "impedance reactor seriescapacitor seriesreactor",
    "dc": "dc hvdc dcline hvdcline dclink hvdclink dccable",
    "switch": "switch breaker circuitbreaker disconnector coupler buscoupler",
}
_KIND_OF = {word: kind for kind, words in _KINDS.items() for word in words.split()}
_IN_SERVICE = {"in", "inservice", "closed", "active", "online", "connected", "energized", "enabled"}
_OUT = {"out", "outofservice", "notinservice", "open", "inactive", "offline", "disconnected"}
_OUT |= {"disabled", "outage"}
_MOST_PARALLEL = 100


class Link(NamedTuple):
    """A row of a branch list or an edge of a graph: `branch.kind` can also be "dc" or "switch"."""

    branch: Branch
    in_service: bool = True
    parallel: int = 1


def bus(bus_id: str, values: Mapping[str, str], number: ReadNumber) -> Bus:
    kv, x, y = (number(role, values.get(role, "")) for role in ("kv", "x", "y"))
    return Bus(
        bus_id,
        unprotect(values.get("name", "")),
        kv if kv and kv > 0 else None,
        bool(read_flag(values.get("zero_injection", ""), "zero injection")),
        None if x is None or y is None else (x, y),
    )


def link(from_bus: str, to_bus: str, values: Mapping[str, str]) -> Link:
    if not values:
        return Link(Branch(from_bus, to_bus))
    kind = _KIND_OF.get(key_of(values.get("kind", "")), "line")
    count = values.get("parallel") or "1"
    count = whole_number(count) or count
    if not (count.isdecimal() and len(count) < 4 and 1 <= int(count) <= _MOST_PARALLEL):
        raise InputError(f"'{count}' is not a number of circuits from 1 to {_MOST_PARALLEL}.")
    branch = Branch(from_bus, to_bus, unprotect(values.get("name", "")), kind)
    return Link(branch, in_service(values), int(count))


def in_service(values: Mapping[str, str]) -> bool:
    if read_flag(values.get("out_of_service", ""), "out of service"):
        return False
    status = values.get("in_service", "")
    if status and is_status(status):
        return key_of(status) in _IN_SERVICE
    return read_flag(status, "the status") is not False


def says_in_service(status: str) -> bool:
    return key_of(status) in _IN_SERVICE or is_yes(status)


def is_status(text: str) -> bool:
    return key_of(text) in _IN_SERVICE | _OUT


def is_kind(text: str) -> bool:
    """Whether this names a kind of branch other than a line."""
    return key_of(text) in _KIND_OF


def add_links(builder: GridBuilder, links: Sequence[Link]) -> None:
    """Add the branches, after all the buses."""
    if _listed_both_ways(links):
        builder.note("Every branch is listed once in each direction, and was counted once.")
        links = list(_one_way(links))
    for branch, live, parallel in links:
        if branch.kind == "dc":
            builder.leave_out_branch(
                branch._replace(kind="DC line"), "with an injection at each end"
            )
            for end in branch[:2]:
                builder.add_injection(end, "DC line")
        elif branch.kind == "switch" and live:
            builder.join(branch.from_bus, branch.to_bus)
        else:
            for _ in range(parallel):
                builder.add_branch(branch, live)


def _listed_both_ways(links: Sequence[Link]) -> bool:
    """True for an adjacency list, whose pairs would pass for circuits that back each other up."""
    arcs = Counter((*one.branch[:2], one.in_service) for one in links)
    return len(arcs) > 2 and all(
        arcs[to_bus, from_bus, live] == count for (from_bus, to_bus, live), count in arcs.items()
    )


def _one_way(links: Sequence[Link]) -> Iterator[Link]:
    first_from: dict[frozenset[str], str] = {}
    for one in links:
        start = one.branch.from_bus
        if first_from.setdefault(frozenset(one.branch[:2]), start) == start:
            yield one
