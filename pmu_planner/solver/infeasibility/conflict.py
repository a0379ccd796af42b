"""Deciding whether any plan exists, and saying why not."""

from dataclasses import replace

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, distinct, mask_of
from pmu_planner.clock import Clock
from pmu_planner.errors import listing
from pmu_planner.model import Failure
from pmu_planner.observability import Observation, exposed
from pmu_planner.plan import Conflict
from pmu_planner.setcover import Programme, solve_programme
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.requirements.siting import Siting
from pmu_planner.wording import buses, counted, percent


def find_conflict(instance: Instance) -> Conflict | None:
    """What goes wrong even with every column that may be chosen, and no limit on channels."""
    everywhere = instance.choices.fixed | instance.choices.allowed
    conflict = _siting_conflict(instance, everywhere) or _observing_conflict(instance, everywhere)
    if conflict or instance.problem.max_error is None:
        return conflict
    # Other solves do without SciPy.
    from pmu_planner.solver.infeasibility.accuracy import accuracy_conflict

    return accuracy_conflict(instance, instance.problem.max_error, everywhere)


def _siting_conflict(instance: Instance, everywhere: Mask) -> Conflict | None:
    problem = instance.problem
    if not problem.required_elements:
        return None
    unmet = np.flatnonzero(Siting(instance).first_rows().columns.sums(everywhere) == 0)
    if not len(unmet):
        return None
    elements = [problem.required_elements[at] for at in unmet]
    cause = f"The siting rules ask for a PMU on {listing(one.name for one in elements)}"
    helps = elements[0].branch is None or problem.channels != 0
    bans = problem.forbidden.intersection(elements[0].buses) - problem.scope.closed.ids
    if bans and helps:
        return Conflict((), problem.grid.in_order(bans), cause=f"{cause}, where none may go.")
    return Conflict((), (), cause=f"{cause}, but no PMU that may be placed has a channel for it.")


def _observing_conflict(instance: Instance, everywhere: Mask) -> Conflict | None:
    if _surely_enough(instance, everywhere):
        return None
    problem, grid = instance.problem, instance.problem.grid
    observation = Observation(problem, instance.placement_of(everywhere))
    unobservable = observation.unobserved or grid.ids_of(exposed(observation))
    if not unobservable:
        return None
    liftable = instance.banned
    search = FortSearch(instance)
    search.observed.move_to(everywhere)
    witnesses, failure = np.flatnonzero(search.observed.missed), NONE
    failures = instance.failures.all_in(everywhere)
    if observation.observable:
        search = search.after_failure
        search.observed.move_to(everywhere)
    if observation.observable and (blind := search.finder.blinded(failures)):
        witnesses, failure = blind.members[0], int(blind.failures[0])
    row = instance.buses_of(
        search.rows(search.finder.holding(witnesses[:1], liftable, failure)).columns
    )[0]
    limits = ["in the study area"] * bool(problem.area)
    limits += ["that reads no current"] * (problem.channels == 0)
    conflict = Conflict(unobservable, grid.ids_of(row[liftable[row]]), observation.observable)
    if conflict.bans or not limits:
        return conflict
    return replace(conflict, cause=f"{str(conflict).removesuffix('.')} {' '.join(limits)}.")


def _surely_enough(instance: Instance, selection: Mask) -> bool:
    """Whether direct measurements alone settle it, as they nearly always do."""
    incidence, survive, pmus = instance.incidence, instance.problem.survive, instance.columns.pmus
    here = selection[: len(incidence.required)]
    if instance.problem.contingencies or Failure.SUBSTATION_LOSS in survive:
        return False
    if Failure.PMU_LOSS not in survive and here[incidence.required].all():
        return True
    chosen = incidence.measures.select(selection)
    if not survive:
        return bool(mask_of(chosen.items, len(here))[incidence.required].all())
    readers = instance.columns.owners[selection[: len(instance.columns)]][chosen.owners]
    pairs = distinct(chosen.items * pmus + readers)
    measured = np.bincount(pairs // pmus, minlength=len(here))
    enough = measured > (Failure.PMU_LOSS in survive)
    if Failure.BRANCH_OUTAGE in survive:
        enough &= here | (np.bincount(_distinct_sites(instance, pairs), minlength=len(here)) > 1)
    return bool(enough[incidence.required].all())


def _distinct_sites(instance: Instance, pairs: Ints) -> Ints:
    """Each measured bus, once for each bus from which it is measured."""
    size, pmus = len(instance.incidence.required), instance.columns.pmus
    return distinct(pairs // pmus * size + instance.columns.buses[pairs % pmus]) // size


def channel_conflict(instance: Instance, rows: Rows) -> Conflict:
    """Name buses that go short, once it is proved that no wiring meets all these rows."""
    problem, choices = instance.problem, instance.choices
    pooled = choices.allowed & choices.pooled
    choices = choices.narrowed(choices.fixed | (choices.allowed & ~pooled), pooled)
    rows = rows.select(rows.columns.sums(choices.fixed) < rows.demands)
    cover = choices.cover(rows)
    wanted, slack = cover.programme.rows, len(pooled) + np.arange(len(cover.programme.rows.demands))
    relaxed = wanted.with_column(
        slack, np.where(slack < len(pooled) + rows.size, wanted.demands, 0)
    )
    costs = (np.arange(len(pooled) + len(slack)) >= len(pooled)).astype(np.int64)
    limit = {"max_deterministic_time": instance.tuning.diagnosis_work}
    found, _ = solve_programme(Programme(relaxed, costs), costs > 0, Clock(), 0, limit)
    short = rows.select(found[0][slack[: rows.size]]) if found else rows
    wanting = problem.grid.ids_of(np.unique(short.buses.items))
    near = problem.grid.ids_of(np.unique(instance.buses_of(short.columns).items))
    bans = [bus for bus in near if bus in problem.forbidden]
    aim = f" to within {percent(problem.max_error)}" if problem.max_error else ""
    cause = (
        f"With {counted(problem.channels or 0, 'channel')} on a PMU and "
        f"{counted(problem.pmus_per_bus, 'PMU')} at a bus, no wiring serves every bus at once"
        f"{aim}: the best leaves out {buses(wanting)}. Allow more channels or more PMUs per bus"
    )
    remedy = f", or lift bans such as on {buses(bans)}." if bans else "."
    return Conflict(wanting, (), bool(problem.failure_kinds), cause + remedy)
