"""Branches from named values: the columns of a branch list, or the attributes of edges."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from pmu_planner.errors import InputError, listing
from pmu_planner.formats.builder import GridBuilder
from pmu_planner.formats.tables.cells import is_missing, read_flag, whole_number
from pmu_planner.formats.tables.csv_file import unprotect
from pmu_planner.formats.tables.doubts import MOST_IN_ROW
from pmu_planner.formats.tables.records import key_of
from pmu_planner.formats.tables.service import SERVICE_NAMES, in_service
from pmu_planner.model import Branch

BRANCH_NAMES = {
    "name": "name branchname linename label",
    "kind": "kind branchtype branchdevicetype devicetype elementtype type element carrier",
    "parallel": "parallel numparallel parallelcircuits numberofcircuits circuits",
    "dc": "isdc ishvdc hvdc dc",
    "transformer": "istransformer istrafo",
    **SERVICE_NAMES,
}

# Matched against a kind without its case, spaces and punctuation. The first that fits stands.
_KINDS = {
    "dc": r"dc|.*(hvdc|dcline|dclink|dccable|directcurrent|backtoback).*|b2b|vsc|lcc",
    "transformer": r".*(transformer|trafo|xfmr|phaseshifter).*|xfr|pst",
    "impedance": r"impedance|reactor|series(capacitor|reactor)",
    "switch": r"(load(break)?|disconnect|bus|tie)?switch|(circuit|bus|tie)?breaker|disconnector"
    r"|(bus)?coupler",
    "line": r"(ac|overhead|underground|transmission|tie)*(line|cable)?|branch|edge|ohl",
}


class Link(NamedTuple):
    """A row of a branch list or an edge of a graph: `branch.kind` can also be "dc" or "switch"."""

    branch: Branch
    in_service: bool = True
    parallel: int = 1
    unknown_kind: str = ""
    """What the file calls a branch that is taken as a line for want of a better guess."""


def link(from_bus: str, to_bus: str, values: Mapping[str, str]) -> Link:
    if not values:
        return Link(Branch(from_bus, to_bus))
    given = values.get("kind", "")
    flagged = (kind for kind in ("dc", "transformer") if read_flag(values.get(kind, ""), kind))
    kind = next(flagged, None) or kind_of(given)
    if kind is None and re.search(r"(?<![a-z])dc(?![a-z])", given, re.I):
        raise InputError(
            f"the kind '{given}' may mean direct current or a double circuit. Write 'dc' or 'line'."
        )
    count = values.get("parallel") or values.get("count") or "1"
    count = whole_number(count) or count
    if not (count.isdecimal() and len(count) < 4 and 1 <= int(count) <= MOST_IN_ROW):
        raise InputError(f"'{count}' is not a number of circuits from 1 to {MOST_IN_ROW}.")
    branch = Branch(from_bus, to_bus, unprotect(values.get("name", "")), kind or "line")
    return Link(branch, in_service(values), int(count), "" if kind else given)


@lru_cache(maxsize=1024)
def kind_of(text: str) -> str | None:
    """The kind of branch that this names, if it is a known one."""
    key = "" if is_missing(text) else key_of(text)
    return next((kind for kind, words in _KINDS.items() if re.fullmatch(words, key)), None)


def add_links(builder: GridBuilder, links: Sequence[Link]) -> None:
    """Add the branches, after all the buses."""
    if _listed_both_ways(links):
        builder.note("Every branch is listed once in each direction, and was counted once.")
        _check_directions_agree(links, builder.name)
        links = list(_one_way(links))
    if unknown := sorted({f"'{one.unknown_kind}'" for one in links if one.unknown_kind}):
        builder.note(
            f"Kinds of branch that are not known, and were taken as lines: {listing(unknown)}."
        )
    for branch, live, parallel, _ in links:
        if branch.kind == "dc":
            builder.leave_out_branch(
                branch._replace(kind="DC line"), "with an injection at each end"
            )
            for end in branch[:2]:
                builder.add_injection(end, "DC line")
                if live and all(map(builder.in_service, branch[:2])):
                    builder.facts.add_dc_terminal(end)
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


def _check_directions_agree(links: Sequence[Link], name: str) -> None:
    """Otherwise the grid would depend on which of the two comes first."""
    arcs = Counter(
        (*one.branch[:2], one.branch.kind, one.in_service, one.parallel) for one in links
    )
    for (one, other, kind, live, parallel), count in arcs.items():
        if arcs[other, one, kind, live, parallel] != count:
            raise InputError(
                f"{name} lists every branch in both directions, but {one} to {other} differs from "
                f"{other} to {one} in its kind or its number of circuits."
            )


def _one_way(links: Sequence[Link]) -> Iterator[Link]:
    first_from: dict[frozenset[str], str] = {}
    for one in links:
        start = one.branch.from_bus
        if first_from.setdefault(frozenset(one.branch[:2]), start) == start:
            yield one
