"""The changes that may resolve a conflict, each in a planner's words and as flags."""

import math
from collections.abc import Callable, Collection, Iterator
from decimal import ROUND_CEILING, Context
from functools import partial
from typing import Any, NamedTuple

from pmu_planner.errors import listing
from pmu_planner.model import MAX_PMUS_PER_BUS, OPTIONS, Failure, Group, Problem
from pmu_planner.plan import Conflict
from pmu_planner.verdict import siting_demands
from pmu_planner.wording import buses, counted, percent

Changes = dict[str, Any]
"""New values for fields of a `Problem`."""
Relaxation = Callable[[Problem, Conflict], Changes]
"""One step further from this problem. Empty if it cannot help with this conflict."""

_FEW_PMUS, _FEW_CHANNELS = 4, 8
"""Up to these, a limit is raised by one at a time."""
_SITING = {option.name: option for option in OPTIONS if option.group is Group.SITING}


def _more_pmus(problem: Problem, conflict: Conflict) -> Changes:
    most = problem.pmus_per_bus
    if "pmus_per_bus" not in conflict.options or most >= MAX_PMUS_PER_BUS:
        return {}
    if conflict.best_errors:
        # Errors fall with the root of the number of PMUs at best, and dozens are no remedy.
        worst = max(error for _, error in conflict.best_errors)
        if most >= _FEW_PMUS or worst * math.sqrt(most / _FEW_PMUS) > (problem.max_error or 0):
            return {}
    return {"pmus_per_bus": most + 1 if most < _FEW_PMUS else min(2 * most, MAX_PMUS_PER_BUS)}


def _more_channels(problem: Problem, conflict: Conflict) -> Changes:
    if "channels" not in conflict.options or (most := problem.channels) is None:
        return {}
    return {"channels": most + 1 if most < _FEW_CHANNELS else None}


def _lift_bans(problem: Problem, conflict: Conflict) -> Changes:
    """All of them. Those that are not in the way are put back once there is a plan."""
    idle = problem.forbidden & problem.scope.closed.ids
    may_help = conflict.bans or {"forbidden", "channels"}.intersection(conflict.options)
    return {"forbidden": idle} if may_help and idle != problem.forbidden else {}


def _excuse(problem: Problem, conflict: Conflict) -> Changes:
    more = set(conflict.unobservable) - problem.optional - problem.excused
    return {"excused": problem.excused | more} if more and conflict.after_failure else {}


def _loosen_target(problem: Problem, conflict: Conflict) -> Changes:
    if "max_error" not in conflict.options or problem.max_error is None:
        return {}
    wanted = max((error for _, error in conflict.best_errors), default=1.5 * problem.max_error)
    rounded = float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{wanted:.10g}"))
    return {"max_error": rounded if problem.max_error < rounded <= 1 else None}


def _drop_siting_rules(problem: Problem, conflict: Conflict) -> Changes:
    return {name: _SITING[name].default for name in conflict.options if name in _SITING}


def _drop_cases(problem: Problem, conflict: Conflict) -> Changes:
    if "contingencies" not in conflict.options:
        return {}
    names = set(conflict.cases)
    return {
        "contingencies": [one for one in problem.contingencies if one.name not in names]
        if names
        else ()
    }


def _drop_failure(kind: Failure, problem: Problem, conflict: Conflict) -> Changes:
    return {"survive": problem.survive - {kind}} if kind in conflict.failures else {}


def _exempt(problem: Problem, conflict: Conflict) -> Changes:
    more = set(conflict.unobservable) - problem.optional
    return {"exempt": problem.exempt | more} if more and not conflict.after_failure else {}


RELAXATIONS: tuple[Relaxation, ...] = (
    _lift_bans,
    _more_pmus,
    _more_channels,
    _excuse,
    _loosen_target,
    _drop_siting_rules,
    _drop_cases,
    *(partial(_drop_failure, kind) for kind in Failure),
    _exempt,
)
"""Those that give up least come first. None makes a problem harder."""


def wider_area(problem: Problem, conflict: Conflict) -> Changes:
    """With the areas next to the buses. These then need observing too, so it may not help."""
    if "area" not in conflict.options:
        return {}
    grid = problem.grid
    near = (far for bus in grid.indices(conflict.unobservable) for far in grid.neighbours[bus])
    more = {area for far in near if (area := grid.areas[far])} - problem.area
    return {"area": problem.area | more} if more else {}


class Step(NamedTuple):
    words: str
    flags: tuple[str, ...]
    """Empty where a file has to be edited."""


def steps(old: Problem, new: Problem) -> Iterator[Step]:
    """What a planner does to get from one problem to the other."""
    in_order = old.grid.in_order
    if freed := in_order(old.forbidden - new.forbidden):
        words = f"allow {'PMUs' if freed[1:] else 'a PMU'} at {buses(freed)}"
        yield Step(words, ("--allow", _typed(freed)))
    if (most := new.pmus_per_bus) != old.pmus_per_bus:
        yield Step(f"allow {most} PMUs at a bus", ("--pmus-per-bus", str(most)))
    if new.channels != old.channels:
        limit = counted(new.channels, "channel") if new.channels else "any number of channels"
        yield Step(f"give each new PMU {limit}", ("--channels", str(new.channels or "none")))
    if added := sorted(new.area - old.area):
        words = f"add area{'s' * (len(added) > 1)} {listing(added)} to the study"
        yield Step(words, ("--area", _typed(sorted(new.area))))
    if excused := in_order(new.excused - old.excused):
        yield Step(f"excuse {buses(excused)} from the failures", ("--excused", _typed(excused)))
    if exempt := in_order(new.exempt - old.exempt):
        yield Step(f"do not require observing {buses(exempt)}", ("--exempt", _typed(exempt)))
    yield from _requirement_steps(old, new)


def _requirement_steps(old: Problem, new: Problem) -> Iterator[Step]:
    if (target := new.max_error) != old.max_error:
        words = f"relax the target to {percent(target)}" if target else "drop the accuracy target"
        yield Step(words, ("--max-error", f"{100 * target:.10g}" if target else "none"))
    dropped = (one for one in _SITING.values() if one.is_set(old) and not one.is_set(new))
    demands = (demand for demand in siting_demands(old) if demand not in siting_demands(new))
    for option, demand in zip(dropped, demands, strict=True):
        flags = (option.flag, "none") if option.kind.metavar else (f"--no-{option.flag[2:]}",)
        yield Step(f"do not require {demand}", flags)
    if kinds := sorted(old.survive - new.survive):
        words = f"do not plan for a {' or a '.join(kind.noun for kind in kinds)}"
        yield Step(words, ("--survive", ",".join(sorted(new.survive)) or "none"))
    kept = {case.name for case in new.contingencies}
    if names := [f"'{case.name}'" for case in old.contingencies if case.name not in kept]:
        words = f"remove {listing(names, 4)} from the contingencies"
        yield Step(words, () if kept else ("--contingencies", "none"))


def _typed(names: Collection[str]) -> str:
    """As a flag takes them."""
    return ",".join(
        name if name.replace("_", "").isalnum() else '"' + name.replace('"', '""') + '"'
        for name in names
    )
