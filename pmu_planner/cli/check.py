"""`pmu-planner check`: what a placement observes. It needs no solver."""

from argparse import Namespace

from pmu_planner.cli.work import Answer, Work
from pmu_planner.errors import InputError, listing
from pmu_planner.observability import Observation, blackouts
from pmu_planner.reports import bus_table
from pmu_planner.verdict import FAILURES
from pmu_planner.wording import counted

_MOST_NAMED = 40


def check(options: Namespace) -> Answer:
    work = Work(options)
    problem = work.problem
    observation = Observation(problem, _pmus(work))
    needed = len(problem.grid.buses) - len(problem.optional)
    unobserved = observation.unobserved
    keys = {
        "observable": observation.observable,
        "unobserved": unobserved,
        "observed": needed - len(unobserved),
        "pmus": observation.pmus,
        "rule": problem.rule,
    }
    lines = [
        f"{'Not observable' if unobserved else 'Observable'} under {problem.rule}: "
        f"{keys['observed']:,} of {counted(needed, 'bus')}, "
        f"with {counted(len(observation.pmus), 'PMU')}."
    ]
    if unobserved:
        lines.append(f"Unobserved: {listing(unobserved, _MOST_NAMED)}.")
    sound = observation.observable
    for failure in sorted(problem.survive):
        if blackout := next(blackouts(observation, failure), None):
            lines.append(f"It does not survive {FAILURES[failure]}. {blackout}")
            sound = False
        elif observation.observable:
            lines.append(f"It survives {FAILURES[failure]}.")
    if problem.survive:
        keys["survives"] = sound
    table = bus_table(observation) if options.csv is not None else None
    return work.answer(keys, lines, table, sound)


def _pmus(work: Work) -> tuple[str, ...]:
    if work.own_pmus is not None:
        return work.own_pmus
    if work.study.plan is None:
        raise InputError("Give the placement to check with --pmus or --pmus-file.")
    return (*work.study.plan.pmus, *work.problem.installed)
