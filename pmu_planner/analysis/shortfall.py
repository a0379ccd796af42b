"""What a plan no longer achieves once some of its PMUs are taken away, and how to say it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from pmu_planner.analysis.naming import named, named_failure
from pmu_planner.electrical import needed_errors, within_target
from pmu_planner.errors import listing
from pmu_planner.model import Device, Problem
from pmu_planner.observability import Blackout, Observation, Scenarios, equipped
from pmu_planner.wording import counted, percent


@dataclass(frozen=True)
class Shortfall:
    """False if the PMUs that are left meet every requirement."""

    problem: Problem = field(repr=False)
    dark: tuple[str, ...] = ()
    """The buses that need observing, and are unobserved with nothing failed."""
    blackouts: tuple[Blackout, ...] = ()
    """The failures to survive that leave further buses unobserved, the worst first."""
    unequipped: tuple[str, ...] = ()
    """What the siting rules require, and no PMU equips."""
    errors: tuple[tuple[str, float], ...] = ()
    """The observed buses that miss the accuracy target, with their errors, the worst first."""

    @classmethod
    def of(cls, problem: Problem, devices: Sequence[Device]) -> "Shortfall":
        left = Observation(problem, devices)
        unequipped = tuple(
            problem.element_title(element) for element, one in equipped(problem, devices) if not one
        )
        return cls(problem, left.unobserved, _blackouts(left), unequipped, _errors(left))

    def __bool__(self) -> bool:
        return any(self.size)

    @property
    def size(self) -> tuple[int, ...]:
        """For comparing two: the larger is the worse."""
        return len(self.dark), len(self.at_risk), len(self.unequipped), len(self.errors)

    @property
    def at_risk(self) -> tuple[str, ...]:
        return self.problem.grid.in_order({bus for one in self.blackouts for bus in one.blinded})

    def sentences(self, lead: str) -> list[str]:
        """One or two for each requirement that is missed. The first begins with `lead`."""
        sentences = []
        for number, (clause, rest) in enumerate(self._findings()):
            sentences += [f"{'Also' if number else lead}, {clause}.", *filter(None, [rest])]
        return sentences

    def _findings(self) -> Iterator[tuple[str, str]]:
        grid = self.problem.grid
        if self.dark:
            verb = "is" if len(self.dark) == 1 else "are"
            when = " even when nothing has failed" * bool(self.problem.failure_kinds)
            yield f"{named(grid, self.dark)} {verb} unobserved{when}", ""
        if self.blackouts:
            worst = self.blackouts[0]
            clause = f"{named_failure(grid, worst)} leaves {named(grid, worst.blinded)} unobserved"
            yield clause, self._other_failures()
        if self.unequipped:
            yield f"no PMU equips {listing(self.unequipped)}, as the siting rules require", ""
        if self.errors:
            others = len(self.errors) - 1
            rest = f"{counted(others, 'other bus')} {'misses' if others == 1 else 'miss'} it too."
            yield self._worst_error(), rest * bool(others)

    def _other_failures(self) -> str:
        if not (others := len(self.blackouts) - 1):
            return ""
        lead = f"{counted(others, 'other failure')} {'leaves' if others == 1 else 'leave'}"
        if len(self.at_risk) == 1:
            return f"{lead} that bus unobserved too."
        return f"{lead} buses unobserved too: {len(self.at_risk):,} buses are at risk in all."

    def _worst_error(self) -> str:
        (bus, error), target = self.errors[0], percent(self.problem.max_error or 0)
        place = named(self.problem.grid, [bus])
        if error == math.inf:
            return f"{place} cannot be estimated, and misses the accuracy target of {target}"
        above = "just above" if percent(error) == target else f"{percent(error)}, above"
        return f"the expected error at {place} is {above} the accuracy target of {target}"


def _blackouts(left: Observation) -> tuple[Blackout, ...]:
    if not (kinds := left.problem.failure_kinds):
        return ()
    scenarios = Scenarios(left, kinds)
    suspects = chain.from_iterable(map(scenarios.suspects, kinds))
    found = filter(None, map(scenarios.blackout, suspects))
    return tuple(sorted(found, key=lambda one: -len(one.blinded)))


def _errors(left: Observation) -> tuple[tuple[str, float], ...]:
    problem = left.problem
    if (target := problem.max_error) is None:
        return ()
    over = (
        (problem.grid.ids[bus], error)
        for bus, error in enumerate(needed_errors(problem, left.devices).tolist())
        if not within_target(error, target) and bus not in left.dark_indices
    )
    return tuple(sorted(over, key=lambda pair: -pair[1]))
