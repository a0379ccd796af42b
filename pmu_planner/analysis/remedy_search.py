"""Changes to a problem that has no plan, each checked by finding a plan for it."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from threading import Event

from pmu_planner.analysis.common import require_plan
from pmu_planner.analysis.relaxations import RELAXATIONS, Changes, Relaxation, steps, wider_area
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.electrical import checked_plan
from pmu_planner.errors import InputError, listing
from pmu_planner.model import Problem
from pmu_planner.plan import Conflict, Plan
from pmu_planner.solver import first_plan, solve_problem
from pmu_planner.table import Table

_ATTEMPT_SECONDS = 15.0
"""For one changed problem, so that a hard one does not hold up the others."""
_FEWEST_BANS_SECONDS = 2.0


@dataclass(frozen=True)
class Remedy:
    text: str
    """Such as "Allow 2 PMUs at a bus"."""
    flags: tuple[str, ...]
    """The same for the command line. No flag takes single cases off a contingency list."""
    options: tuple[str, ...]
    """The fields of the problem that it changes."""
    plan: Plan = field(repr=False)
    """The evidence: a checked plan of the changed problem. It may be far from the cheapest."""

    @property
    def problem(self) -> Problem:
        return self.plan.problem


@dataclass(frozen=True, repr=False)
class Remedies(Result):
    found: tuple[Remedy, ...]
    """Those that give up least come first."""
    complete: bool
    """Every kind of change was tried to its end."""

    @property
    def summary(self) -> str:
        if not self.found:
            return "No remedy was found." if self.complete else "No remedy was found in time."
        which = "Each of these changes is enough" if self.found[1:] else "This change is enough"
        cut_short = "" if self.complete else " The search ended before every change was tried."
        return f"{which}: a plan with it has passed the check.{cut_short}"

    def table(self) -> Table:
        rows = [(one.text, shlex.join(one.flags)) for one in self.found]
        return Table("Remedies", ("remedy", "flags"), rows, self.summary)


def remedies(
    plan: Plan,
    *,
    time_limit: float | None = None,
    progress: Callable[[Remedies], None] | None = None,
    stop: Event | None = None,
) -> Remedies:
    """For the answer that no plan exists: changes to its problem after which one does.

    A remedy changes several options only where it needs them all.
    """
    if (conflict := require_plan(plan).conflict) is None:
        raise InputError("This problem has a plan, so it needs no remedy.")
    search = _Search(plan.problem, conflict, Clock(time_limit, stop))
    found: list[Remedy] = []
    for remedy in search.remedies():
        found.append(remedy)
        if progress:
            progress(Remedies(tuple(found), complete=False))
    return Remedies(tuple(found), search.complete)


class _UndecidedError(Exception):
    pass


class _Search:
    def __init__(self, problem: Problem, conflict: Conflict, clock: Clock) -> None:
        self._problem, self._conflict, self._clock = problem, conflict, clock
        self._answers: list[tuple[Changes, Plan | None]] = []
        self.complete = True

    def remedies(self) -> Iterator[Remedy]:
        offered: list[Changes] = []
        for relaxation in RELAXATIONS:
            with suppress(_UndecidedError):
                changes = self._without_needless(self._starting_with(relaxation))
                if changes and changes not in offered:
                    offered.append(changes)
                    yield self._remedy(changes)
        if (changes := wider_area(self._problem, self._conflict)) and self._works(changes):
            yield self._remedy(changes)

    def _starting_with(self, first: Relaxation) -> Changes:
        """Relax in this way for as long as it applies, and then in others, until a plan exists."""
        problem, changes = self._problem, Changes()
        step = first(problem, self._conflict)
        while step:
            # The latest changes go first, and are the first to be taken back.
            changes = step | {name: new for name, new in changes.items() if name not in step}
            answer = self._answer(changes)
            if (conflict := answer.conflict) is None:
                return changes
            further = (one(answer.problem, conflict) for one in (first, *RELAXATIONS))
            step = next(filter(None, further), {})
        return {}

    def _without_needless(self, changes: Changes) -> Changes:
        for name in list(changes):
            fewer = {other: new for other, new in changes.items() if other != name}
            if fewer and self._works(fewer):
                changes = fewer
        return changes

    def _works(self, changes: Changes) -> bool:
        try:
            return self._answer(changes).conflict is None
        except _UndecidedError:
            return False

    def _answer(self, changes: Changes) -> Plan:
        if not (known := [answer for tried, answer in self._answers if tried == changes]):
            problem, clock = replace(self._problem, **changes), self._clock
            known = [
                None if clock.expired() else first_plan(problem, clock.part(1, _ATTEMPT_SECONDS))
            ]
            self._answers.append((changes, known[0]))
        if known[0] is None:
            self.complete = False
            raise _UndecidedError
        return known[0]

    def _remedy(self, changes: Changes) -> Remedy:
        plan = self._answer(changes)
        if freed := self._problem.forbidden - plan.problem.forbidden:
            plan = _with_fewest(freed, plan, self._clock)
        taken = list(steps(self._problem, plan.problem))
        text = listing([step.words for step in taken], len(taken))
        flags = tuple(flag for step in taken for flag in step.flags)
        return Remedy(text[0].upper() + text[1:], flags, tuple(sorted(changes)), plan)


def _with_fewest(freed: frozenset[str], plan: Plan, clock: Clock) -> Plan:
    """Forbid again all the freed buses that a plan can do without, if only they have a price."""
    problem, devices = plan.problem, plan.devices
    if len(freed) > 1 and not clock.expired():
        priced = replace(
            problem,
            pmu_cost=0,
            costs=dict.fromkeys(freed, 1),
            substation_cost=0,
            substation_costs={},
            prefer_redundancy=False,
        )
        limit = clock.left(most=_FEWEST_BANS_SECONDS)
        with suppress(InputError):  # It was stopped before it had a wiring.
            devices = solve_problem(priced, time_limit=limit, start=plan, stop=clock.stop).devices
    if not (unused := freed.difference(device.bus for device in devices)):
        return plan
    return checked_plan(replace(problem, forbidden=problem.forbidden | unused), devices)
