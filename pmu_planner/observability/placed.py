"""What a question is about: a plan, or a problem and a placement."""

import warnings
from collections.abc import Iterable
from typing import Protocol, runtime_checkable

from pmu_planner.errors import InputError
from pmu_planner.model import Device, Placement, Problem


@runtime_checkable
class Placed(Protocol):
    """A `Plan`, or another result that has PMUs for a problem, such as a budget's."""

    @property
    def problem(self) -> Problem: ...

    @property
    def devices(self) -> tuple[Device, ...]: ...


class PlanBuses(tuple[str, ...]):
    """`Plan.pmus`, where the buses alone would lose the wiring or a bus's second PMU."""

    problem: Problem
    devices: tuple[Device, ...]

    @classmethod
    def of(cls, buses: Iterable[str], plan: Placed) -> tuple[str, ...]:
        names, devices = tuple(buses), plan.devices
        wired = any(one.circuits is not None and not one.installed for one in devices)
        if not wired and len(names) == len(devices):
            return names
        marked = cls(names)
        marked.problem, marked.devices = plan.problem, devices
        return marked


def problem_of(subject: Problem | Placed) -> Problem:
    if not isinstance(problem := getattr(subject, "problem", subject), Problem):
        raise InputError(f"A {type(subject).__name__} is not a Plan or a Problem.")
    return problem


def placement_of(
    subject: Problem | Placed, pmus: Placement | Placed | None
) -> tuple[Problem, Placement]:
    """The first two arguments of a question, which may be a plan alone."""
    problem = problem_of(subject)
    if isinstance(subject, Placed):
        if pmus is not None:
            raise InputError("A plan has its own PMUs: give the other arguments by keyword.")
        pmus = subject
    if pmus is None:
        raise InputError("Give a plan, or else the PMUs to examine as the second argument.")
    if not isinstance(pmus, Placed):
        return problem, pmus
    if conflict := getattr(pmus, "conflict", None):
        raise InputError(f"There is no plan to examine. {conflict}")
    if isinstance(pmus, PlanBuses) and pmus.problem != problem:
        return problem, tuple(pmus)
    theirs = pmus.problem.grid
    if (theirs.ids, theirs.ends) != (problem.grid.ids, problem.grid.ends):
        raise InputError("The plan is for another grid: give its PMUs as a list of buses.")
    return problem, pmus.devices


def examined(
    subject: Problem | Placed, pmus: Placement | Placed | None
) -> tuple[Problem, tuple[Device, ...]]:
    """The same as devices. It warns where bus names may stand for less than the caller means."""
    problem, placement = placement_of(subject, pmus)
    several = isinstance(placement, Iterable) and not isinstance(placement, str | Device)
    given = list(placement) if several else [placement]
    devices = problem.devices(given)  # type: ignore[arg-type]
    if not any(isinstance(one, Device) for one in given) and (
        isinstance(pmus, PlanBuses) or _names_say_too_little(problem, devices)
    ):
        warnings.warn(
            "A bus name stands for one PMU, and does not say which circuits it reads. To examine "
            "a plan with its wiring and all its PMUs, pass the plan itself or `plan.devices`.",
            stacklevel=3,
        )
    return problem, devices


def _names_say_too_little(problem: Problem, devices: Iterable[Device]) -> bool:
    most, grid = problem.channels, problem.grid
    return any(
        problem.pmus_per_bus > 1 or (most is not None and len(device.wired(grid)) > most)
        for device in devices
        if not device.installed
    )
