"""Buses and failures in a sentence, by the names that the planner knows."""

from collections.abc import Sequence

from pmu_planner.errors import listing
from pmu_planner.model import Failure, Grid
from pmu_planner.observability import Blackout
from pmu_planner.wording import buses, says_bus, the_bus

_MOST_NAMES = 4


def _label(grid: Grid, bus: str) -> str:
    """Such as "Riverside (101)", or the id alone where the name is only another number."""
    name = " ".join(grid.bus(bus).name.split())
    numbered = name.isdigit() or (says_bus(name) and any(map(str.isdigit, name)))
    return bus if numbered or name in ("", bus) else f"{name} ({bus})"


def named(grid: Grid, ids: Sequence[str]) -> str:
    """Such as "Riverside (101) and Mill (102)", or "buses 4 and 5" where they have no names."""
    labels = [_label(grid, bus) for bus in ids]
    if labels == list(ids):
        return buses(ids)
    names = (the_bus(bus) if one == bus else one for bus, one in zip(ids, labels, strict=True))
    return listing(names, _MOST_NAMES + (len(ids) == _MOST_NAMES + 1))


def named_failure(grid: Grid, blackout: Blackout) -> str:
    """Such as "the outage of line Riverside (101) to Mill (102)"."""
    which = blackout.which
    if blackout.failure is Failure.PMU_LOSS:
        return f"the loss of {f'PMU {which}' if which else 'the PMU'} at {named(grid, blackout.at)}"
    if blackout.failure is Failure.SUBSTATION_LOSS:
        # A substation whose buses have no names is called after the number of one.
        there = f"the substation at {named(grid, blackout.at[:1])}"
        name = there if says_bus(blackout.title) else f"substation {blackout.title}"
        return f"the loss of all PMUs of {name}"
    if blackout.failure is not Failure.BRANCH_OUTAGE:
        return f"the contingency '{blackout.case}'"
    kind = grid.branches[grid.branches_between(*grid.indices(blackout.at))[(which or 1) - 1]].kind
    noun = {"line": "line", "transformer": "transformer", "winding": "winding"}.get(kind, "branch")
    ends = " to ".join(_label(grid, bus) for bus in blackout.at)
    return f"the outage of {f'circuit {which} of ' if which else ''}{noun} {ends}"
