"""`pmu-planner check`: what a placement observes. It needs a solver only to wire channels."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from pmu_planner.cli import console
from pmu_planner.cli.solve import coverage_keys, device_keys, tally_keys
from pmu_planner.cli.work import Answer, Work
from pmu_planner.electrical import prepare_target
from pmu_planner.errors import InputError, listing
from pmu_planner.model import MAX_PMUS_PER_BUS, Device, Listed, Problem
from pmu_planner.observability import Observation, blackouts, equipment_faults, equipped, tallies
from pmu_planner.reports import bus_table
from pmu_planner.table import Table
from pmu_planner.verdict import (
    FAILURES,
    any_tested,
    excused_buses,
    excused_sentences,
    meters_sentence,
    scope_sentence,
    survival_sentence,
    target_sentence,
    wiring_of,
)
from pmu_planner.wording import counted

if TYPE_CHECKING:
    from pmu_planner.analysis import StateEstimate

_MOST_NAMED = 40


def check(options: Namespace) -> Answer:
    work = Work(options)
    problem = work.problem
    observation = Observation(problem, _devices(work))
    needed = len(problem.grid.buses) - len(problem.optional)
    unobserved = observation.unobserved
    keys = {
        "observable": observation.observable,
        "unobserved": unobserved,
        "observed": needed - len(unobserved),
        "pmus": observation.pmus,
        "count": len(observation.devices),
        "devices": device_keys(problem, observation.devices),
        "objections": (objections := list(_objections(work, observation.devices))),
        "rule": problem.rule,
    }
    lines = [
        f"{'Not observable' if unobserved else 'Observable'} under {problem.rule}: "
        f"{keys['observed']:,} of {counted(needed, 'bus')}, "
        f"with {counted(len(observation.devices), 'PMU')}."
    ]
    if unobserved:
        lines.append(f"Unobserved: {listing(unobserved, _MOST_NAMED)}.")
    sound, tested = observation.observable, tallies(observation)
    for failure, tally in tested.items():
        if blackout := next(blackouts(observation, failure), None):
            which = (
                "every listed contingency" if failure is Listed.CONTINGENCY else FAILURES[failure]
            )
            lines.append(f"It does not survive {which}. {blackout}")
            sound = False
        elif observation.observable:
            lines.append(survival_sentence(failure, tally))
    if problem.failure_kinds:
        keys["survives"] = None if sound and not any_tested(tested) else sound
        keys["failures"] = tally_keys(tested)
        lines += excused_sentences(excused_buses(problem))
    keys |= coverage_keys(problem)
    lines += objections
    if problem.siting_rules and not objections:
        lines.append("It meets the siting rules.")
    estimate = None
    if (target := problem.max_error) is not None:
        estimate = _estimate(problem, observation.devices)
        worst = estimate.worst and estimate.worst.error
        keys |= {"worst_expected_error": worst, "over_target": estimate.over_target}
        if estimate.undetermined or estimate.over_target:
            objections.append(estimate.summary)
            lines.append(estimate.summary)
        else:
            lines.append(target_sentence(target, worst or 0))
    lines += filter(None, [scope_sentence(problem), meters_sentence(problem)])
    if work.wiring_chosen:
        lines += ["This wiring was chosen for it:", *_wiring_lines(problem, observation.devices)]
    table = bus_table(observation, estimated=bool(estimate)) if options.csv is not None else None
    return work.answer(keys, lines, table, sound and not objections)


def _estimate(problem: Problem, devices: tuple[Device, ...]) -> "StateEstimate":
    from pmu_planner.analysis import expected_errors

    prepare_target(problem)  # Says why, if the grid can have no target.
    return expected_errors(problem, devices)


def _devices(work: Work) -> tuple[Device, ...]:
    if work.own_devices is not None:
        return work.own_devices
    if work.study.plan is None:
        raise InputError("Give the placement to check with --pmus or --pmus-file.")
    # What an installed PMU reads is for the options to overrule.
    saved = work.study.plan.devices
    return work.devices_of([one._replace(circuits=None) if one.installed else one for one in saved])


def _objections(work: Work, devices: tuple[Device, ...]) -> Iterator[str]:
    """The limits and siting rules that the PMUs break. Where they may stand is not examined."""
    problem = work.problem
    crowding = problem.pmus_per_bus > 1 or work.options.pmus_per_bus is not None
    if crowding or problem.channels is not None:
        most = problem.pmus_per_bus if crowding else MAX_PMUS_PER_BUS
        none: frozenset[str] = frozenset()
        limits = replace(problem, pinned=none, forbidden=none, area=none, pmus_per_bus=most)
        new = [device for device in devices if not device.installed]
        yield from equipment_faults(limits, [*problem.devices(problem.installed), *new])
    if unmet := [element.name for element, pmu in equipped(problem, devices) if pmu is None]:
        yield f"The siting rules ask for a PMU on {listing(unmet, _MOST_NAMED)}."


def _wiring_lines(problem: Problem, devices: tuple[Device, ...]) -> list[str]:
    rows = [(device.bus, wiring_of(problem.grid, device)) for device in devices]
    return console.table_lines(Table("Wiring", ("PMU_at", "currents"), rows), "")
