"""The check that every plan passes."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from pmu_planner.collector import collector_paused
from pmu_planner.errors import listing
from pmu_planner.model import Device, FailureKind, Placement, Problem, RequiredElement
from pmu_planner.observability.blackout import Blackout
from pmu_planner.observability.observation import Observation
from pmu_planner.observability.scenarios import Scenarios, Tally
from pmu_planner.wording import counted


def objections(
    problem: Problem, pmus: Placement, watch: Callable[[], None] | None = None
) -> Iterator[str]:
    """Every reason why the placement does not answer the problem. A sound plan has none.

    `watch` is called before each failure is replayed.
    """
    yield from objections_to(Observation(problem, pmus), watch)


def objections_to(observation: Observation, watch: Callable[[], None] | None) -> Iterator[str]:
    """The same, for a placement that has been observed already."""
    yield from equipment_faults(observation.problem, observation.devices)
    yield from shortfalls(observation, watch)


def shortfalls(observation: Observation, watch: Callable[[], None] | None = None) -> Iterator[str]:
    """The objections that only more equipment can remove, and that more never brings."""
    problem = observation.problem
    if unobserved := observation.unobserved:
        yield f"These buses are not observed: {listing(unobserved)}."
    met = equipped(problem, observation.devices)
    if unmet := [problem.element_title(element) for element, device in met if device is None]:
        yield f"The siting rules ask for a PMU on {listing(unmet)}."
    if not (kinds := problem.failure_kinds):
        return
    scenarios = Scenarios(observation, kinds)
    for scenario in chain.from_iterable(map(scenarios.suspects, kinds)):
        if watch:
            watch()
        if blackout := scenarios.blackout(scenario):
            yield str(blackout)


def equipment_faults(problem: Problem, devices: Sequence[Device]) -> Iterator[str]:
    """How the devices break a pin, a ban, or a limit on channels or on PMUs at one bus."""
    grid, at_bus = problem.grid, Counter([device.bus for device in devices])
    new = [device for device in devices if not device.installed]
    old, there = [one for one in devices if one.installed], problem.devices(problem.installed)
    if missing := (problem.pinned - at_bus.keys()) | {one.bus for one in set(there) - set(old)}:
        yield f"Pinned or installed PMUs are missing: {listing(grid.in_order(missing))}."
    if false := Counter(old) - Counter(there):
        yield f"No such PMU is installed at {listing(device.bus for device in false)}."
    sites = {device.bus for device in new}
    if barred := sites & problem.scope.closed.ids | sites & problem.forbidden:
        yield f"PMUs are placed where none is allowed: {listing(grid.in_order(barred))}."
    if crowded := [bus for bus, count in at_bus.items() if count > problem.pmus_per_bus]:
        yield f"More than {counted(problem.pmus_per_bus, 'PMU')} are placed at {listing(crowded)}."
    if (most := problem.channels) is not None and (
        over := [device.bus for device in new if len(device.wired(grid)) > most]
    ):
        yield f"PMUs use more than {counted(most, 'channel')} at {listing(over)}."


def equipped(
    problem: Problem, devices: Sequence[Device]
) -> Iterator[tuple[RequiredElement, Device | None]]:
    """Each element that the siting rules require, with a PMU that meets the rule if one does."""
    at_bus: dict[str, list[Device]] = {}
    for device in devices if problem.required_elements else ():
        at_bus.setdefault(device.bus, []).append(device)
    for element in problem.required_elements:
        near = (device for bus in element.buses for device in at_bus.get(bus, ()))
        branch = element.branch
        fitting = (one for one in near if branch is None or branch in one.wired(problem.grid))
        yield element, next(fitting, None)


def blackouts(observation: Observation, failure: FailureKind) -> Iterator[Blackout]:
    """Each single failure of this kind that blinds a bus.

    An outage takes one circuit, and is not tried if it would split the grid.
    """
    scenarios = Scenarios(observation, [failure])
    return filter(None, map(scenarios.blackout, scenarios.suspects(failure)))


def tallies(observation: Observation) -> dict[FailureKind, Tally]:
    """For each kind of failure that must be survived, how many the check covers and leaves out."""
    kinds = observation.problem.failure_kinds
    with collector_paused():
        return Scenarios(observation, kinds).tallies() if kinds else {}


def exposed(observation: Observation) -> set[int]:
    """The buses that need observing and are dark, now or after a failure that must be survived."""
    problem = observation.problem
    dark = set(problem.grid.indices(observation.unobserved))
    if kinds := problem.failure_kinds:
        scenarios = Scenarios(observation, kinds)
        dark.update(*map(scenarios.missed, chain.from_iterable(map(scenarios.suspects, kinds))))
    return dark
