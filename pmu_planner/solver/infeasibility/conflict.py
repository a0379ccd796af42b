"""Deciding whether any plan exists, and saying why not."""

from itertools import chain

import numpy as np

from pmu_planner.arrays import NONE, Ints, Mask, distinct, mask_of
from pmu_planner.clock import Clock
from pmu_planner.errors import listing
from pmu_planner.model import Failure, FailureKind, Listed, Outage, Problem, RequiredElement
from pmu_planner.observability import Observation, Scenarios
from pmu_planner.plan import Conflict
from pmu_planner.setcover import Programme, solve_programme
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.encoding.rows import Rows
from pmu_planner.solver.infeasibility.obstacles import FORBIDDEN, Obstacles, in_declared_order
from pmu_planner.solver.requirements.fort_search import FortSearch
from pmu_planner.solver.requirements.siting import Siting
from pmu_planner.wording import buses, counted, percent

_SITING_OPTIONS = {
    "voltage": "require_kv",
    "plant": "require_plants",
    "tie": "require_ties",
    "DC terminal": "require_dc",
}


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
    cause = f"The siting rules ask for a PMU on {listing(map(problem.element_title, elements))}"
    limits = [_siting_limits(problem, element) for element in elements]
    options = in_declared_order(chain(*limits, (_SITING_OPTIONS[one.kind] for one in elements)))
    if "forbidden" in limits[0] and "channels" not in limits[0]:
        bans = problem.forbidden.intersection(elements[0].buses) - problem.scope.closed.ids
        cause = f"{cause}, where no PMU is allowed."
        return Conflict((), problem.grid.in_order(bans), cause=cause, options=options)
    cause = f"{cause}, but no PMU that may be placed has a channel for it."
    return Conflict((), (), cause=cause, options=options)


def _siting_limits(problem: Problem, element: RequiredElement) -> set[str]:
    """The options that keep a PMU from an element that cannot get one."""
    sites, is_tie = set(element.buses) - problem.scope.closed.ids, element.branch is not None
    in_the_way = {
        "forbidden": bool(sites & problem.forbidden),
        "channels": is_tie and problem.channels == 0,
        "pmus_per_bus": is_tie and problem.pmus_per_bus == 1 and bool(sites & problem.installed),
    }
    return set(filter(in_the_way.__getitem__, in_the_way))


def _observing_conflict(instance: Instance, everywhere: Mask) -> Conflict | None:
    if _surely_enough(instance, everywhere):
        return None
    problem = instance.problem
    observation = Observation(problem, instance.placement_of(everywhere))
    if not (dark := observation.unobserved):
        return (
            _failure_conflict(instance, everywhere, observation) if problem.failure_kinds else None
        )
    obstacles = [Obstacles(problem, bus, Outage()) for bus in problem.grid.indices(dark)]
    only_bans = set(obstacles[0].by_site.values()) == {FORBIDDEN}
    cause = "" if only_bans else f"{buses(dark, capital=True)} cannot be observed. {obstacles[0]}"
    bans = _bans(instance, everywhere, after_failure=False)
    options = chain(["forbidden"] * bool(bans), *(one.options for one in obstacles))
    return Conflict(dark, bans, cause=cause, options=in_declared_order(options))


def _failure_conflict(
    instance: Instance, everywhere: Mask, observation: Observation
) -> Conflict | None:
    problem, grid = instance.problem, instance.problem.grid
    scenarios = Scenarios(observation, problem.failure_kinds)
    suspects = chain.from_iterable(map(scenarios.suspects, problem.failure_kinds))
    if not (blinding := [(one, out) for one in suspects if (out := scenarios.blackout(one))]):
        return None
    obstacles = [
        Obstacles(
            problem,
            bus,
            scenarios.outage(scenario),
            scenario.at[0] if scenario.failure is Failure.PMU_LOSS else None,
        )
        for scenario, blackout in blinding
        for bus in grid.indices(blackout.blinded)
    ]
    blackouts = [blackout for _, blackout in blinding]
    exposed = grid.in_order({bus for blackout in blackouts for bus in blackout.blinded})
    kinds = tuple(dict.fromkeys(blackout.failure for blackout in blackouts))
    cases = tuple(one.case for one in blackouts if one.failure is Listed.CONTINGENCY)
    bans = _bans(instance, everywhere, after_failure=True)
    options = chain(
        ["forbidden"] * bool(bans), _options_of(kinds), *(one.options for one in obstacles)
    )
    cause = (
        f"{buses(exposed, capital=True)} cannot stay observed through {_named(kinds, cases)}, "
        f"even with PMUs at every allowed bus. {blackouts[0]} {obstacles[0]}"
    )
    return Conflict(exposed, bans, True, cause, (), in_declared_order(options), kinds, cases)


def _options_of(kinds: tuple[FailureKind, ...]) -> list[str]:
    return ["contingencies" if kind is Listed.CONTINGENCY else "survive" for kind in kinds]


def _named(kinds: tuple[FailureKind, ...], cases: tuple[str, ...]) -> str:
    """Such as "every PMU loss and the contingency 'Tower 1'"."""
    names = [f"every {kind.noun}" for kind in kinds if not (cases and kind is Listed.CONTINGENCY)]
    if cases:
        noun = "contingencies" if cases[1:] else "contingency"
        quoted = (f"'{case}'" for case in cases)
        names.append(f"the {noun} {listing(quoted, 4)}")
    return listing(names)


def _bans(instance: Instance, everywhere: Mask, after_failure: bool) -> tuple[str, ...]:
    """The forbidden buses around one fort that even all the other columns miss."""
    if not (liftable := instance.banned).any():
        return ()
    search = FortSearch(instance)
    search.observed.move_to(everywhere)
    witnesses, failure = np.flatnonzero(search.observed.missed), NONE
    if after_failure:
        search = search.after_failure
        search.observed.move_to(everywhere)
        if blind := search.finder.blinded(instance.failures.all_in(everywhere)):
            witnesses, failure = blind.members[0], int(blind.failures[0])
    row = instance.buses_of(
        search.rows(search.finder.holding(witnesses[:1], liftable, failure)).columns
    )[0]
    return instance.problem.grid.ids_of(row[liftable[row]])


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
    choices = instance.choices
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
    return _short_of_channels(instance, short)


def _short_of_channels(instance: Instance, short: Rows) -> Conflict:
    problem, grid, kinds = instance.problem, instance.problem.grid, instance.problem.failure_kinds
    wanting = grid.ids_of(np.unique(short.buses.items))
    near = grid.ids_of(np.unique(instance.buses_of(short.columns).items))
    bans = [bus for bus in near if bus in problem.forbidden]
    failed = map(instance.failures.identify, np.unique(short.causes[short.causes >= 0]).tolist())
    cases = tuple(
        problem.contingencies[at].name for kind, at in failed if kind is Listed.CONTINGENCY
    )
    aims = [f"to within {percent(problem.max_error)}"] if problem.max_error else []
    aims += [f"through {_named(kinds, ())}"] * bool(kinds)
    aims += ["with a current on every tie"] * problem.require_ties
    aim = f" {listing(aims)}" if aims else ""
    cause = (
        f"With {counted(problem.channels or 0, 'channel')} on a PMU and "
        f"{counted(problem.pmus_per_bus, 'PMU')} at a bus, no wiring observes every bus at once"
        f"{aim}: the best wiring misses {buses(wanting)}"
    )
    cause += f" in {_named((), cases)}." if cases else "."
    cause += f" No PMU may go on {buses(bans)} nearby." if bans else ""
    asked = [
        name for name in ("max_error", "require_ties") if getattr(problem, name)
    ] + _options_of(kinds)
    options = in_declared_order(["channels", "pmus_per_bus", *asked, *["forbidden"] * bool(bans)])
    return Conflict(wanting, (), bool(kinds), cause, (), options, kinds, cases)
