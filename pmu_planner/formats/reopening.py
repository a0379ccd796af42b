"""Opening a study. No saved plan is trusted: it is checked and proved again."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pmu_planner.clock import Clock
from pmu_planner.electrical import checked_plan
from pmu_planner.errors import CheckError, InputError
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.saved_plan import Claim, parse_claim
from pmu_planner.formats.study import parse_choices, parse_study, variant_parts
from pmu_planner.model import Problem
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve_problem
from pmu_planner.study import Study, Variant
from pmu_planner.verdict import size_of
from pmu_planner.wording import amount

PROVE_SECONDS = 5.0


def load_study(path: str | os.PathLike[str], *, prove_seconds: float = PROVE_SECONDS) -> Study:
    """Open a saved study. See `read_study`."""
    return read_study(read_file(path), Path(path).name, prove_seconds=prove_seconds)


def read_study(
    data: bytes, name: str, *, prove_seconds: float = PROVE_SECONDS, variant: str | None = None
) -> Study:
    """The grid, choices, plan and variants of a study; its `notes` say what the check found.

    Saved PMUs are kept if they pass the check. Their `lower_bound` is whatever the solver proves
    within `prove_seconds`, of which the variants get what the study's own plan leaves. The bound in
    the file, which anybody could have edited, is only their `recorded_bound`. With `variant`, the
    one of that name takes the place of the study's own choices and plan.
    """
    study, record, kept = parse_study(data, name)
    study = _with_variants(study, kept)
    clock = Clock(max(prove_seconds, 0))
    seed, notes = study.settings.seed, study.notes
    if variant is not None:
        try:
            study = study.back_to(variant)
        except InputError as error:
            raise InputError(*notes, *error.causes) from None
        saved = study.variant(variant).plan
        claim = Claim(saved.devices, saved.recorded_bound or 0)
        plan, news = _proved(study.problem, claim, saved, seed, prove_seconds)
    else:
        plan, news = _reopened(study.problem, record, seed, prove_seconds)
    return _with_variants_proved(replace(study, plan=plan, notes=(*news, *notes)), clock)


def news_in(study: Study) -> tuple[str, ...]:
    """The notes of a study that was opened with no proof, without the one that only says so."""
    return study.notes[1:] if study.plan and study.plan.recorded_bound else study.notes


def _reopened(
    problem: Problem, record: object, seed: int, seconds: float
) -> tuple[Plan | None, tuple[str, ...]]:
    if record is None:
        return None, ()
    try:
        claim = parse_claim(record, problem.grid)
        saved = _checked(problem, claim)
    except (CheckError, InputError) as error:
        return None, (f"The saved plan fails the check and was set aside. {_one_line(error)}",)
    return _proved(problem, claim, saved, seed, seconds)


def _proved(
    problem: Problem, claim: Claim, saved: Plan | None, seed: int, seconds: float
) -> tuple[Plan | None, tuple[str, ...]]:
    if seconds <= 0:
        return saved, _unproved_bound(claim, saved) if saved else ()
    try:
        return _prove_again(problem, claim, saved, seed, seconds)
    except Exception as error:  # Whatever stops the solver, the checker has passed these PMUs.
        subject = "The saved plan passed the check" if saved else "The study says no plan exists"
        return saved, (f"{subject}, but could not be proved again. {_one_line(error)}",)


def _checked(problem: Problem, claim: Claim) -> Plan | None:
    if claim.pmus is None:
        return None
    return replace(checked_plan(problem, claim.pmus), recorded_bound=claim.lower_bound)


def _with_variants(study: Study, records: Sequence[object]) -> Study:
    """The study with each variant that passes the check, and a note for each that does not."""
    variants: list[Variant] = []
    notes: list[str] = []
    for at, record in enumerate(records):
        called = f"Variant {at + 1} of the study"
        try:
            name, choices, saved = variant_parts(record, f"variants[{at}]")
            called = f"The variant '{name}'"
            if any(variant.name == name for variant in variants):
                raise InputError("An earlier variant has the same name.")
            problem = parse_choices(choices, study.problem.grid)
            claim = parse_claim(saved, problem.grid)
            if (plan := _checked(problem, claim)) is None:
                raise InputError("It has no plan.")
        except (CheckError, InputError) as error:
            notes.append(f"{called} fails the check and was set aside. {_one_line(error)}")
            continue
        variants.append(Variant(name, plan))
        if claim.lower_bound > plan.cost:
            notes += (f"{called}: {note}" for note in _unproved_bound(claim, plan))
    return replace(study, variants=tuple(variants), notes=tuple(notes))


def _with_variants_proved(study: Study, clock: Clock) -> Study:
    """A variant that is not proved again in time keeps its recorded bound, and needs no note."""
    variants, notes = list(study.variants), list(study.notes)
    for at, variant in enumerate(study.variants):
        saved = variant.plan
        if study.plan and variant.holds(study.plan):
            plan = saved.with_bound(study.plan.exact_bound)
        elif clock.expired():
            continue
        else:
            seconds = clock.left(1 / (len(variants) - at))
            try:
                fresh = solve_problem(
                    saved.problem, time_limit=seconds, seed=study.settings.seed, start=saved
                )
                plan = saved.with_bound(fresh.exact_bound)
            except Exception as error:  # As for the study's own plan.
                notes.append(
                    f"The variant '{variant.name}' passed the check, but could not be proved "
                    f"again. {_one_line(error)}"
                )
                continue
            if fresh.status is not Status.INFEASIBLE and fresh.exact_cost < plan.exact_cost:
                notes.append(
                    f"The variant '{variant.name}' works, but a better plan exists: "
                    f"{size_of(fresh)}."
                )
        variants[at] = Variant(variant.name, plan)
    return replace(study, variants=tuple(variants), notes=tuple(notes))


def with_proof_from(fresh: Plan, saved: Plan) -> Plan:
    """The saved placement, with what a fresh solve of the same problem has proved."""
    plan = checked_plan(saved.problem, saved.devices, fresh.exact_bound)
    as_good = (plan.exact_cost, plan.redundancy) == (fresh.exact_cost, fresh.redundancy)
    return replace(
        plan.with_record_of(fresh),
        solve_seconds=fresh.solve_seconds,
        method=fresh.method,
        history=fresh.history,
        initial_rows=fresh.initial_rows,
        memory=fresh.memory,
        redundancy_proved=fresh.redundancy_proved and as_good,
    )


def _prove_again(
    problem: Problem, claim: Claim, saved: Plan | None, seed: int, seconds: float
) -> tuple[Plan | None, tuple[str, ...]]:
    fresh = solve_problem(problem, time_limit=seconds, seed=seed, start=saved)
    if saved is None:
        if fresh.status is Status.INFEASIBLE:
            return fresh, ()
        return None, ("The study says that no plan exists, but one does.",)
    if fresh.status is Status.INFEASIBLE:
        raise CheckError("The solver found no plan at all.")
    plan = with_proof_from(fresh, saved)
    if fresh.exact_cost < plan.exact_cost:
        return plan, (f"The saved plan works, but a better one exists: {size_of(fresh)}.",)
    return plan, _unproved_bound(claim, plan)


def _unproved_bound(claim: Claim, plan: Plan) -> tuple[str, ...]:
    if claim.lower_bound <= plan.lower_bound:
        return ()
    if claim.lower_bound > plan.cost:
        return (
            f"The file records a lower bound of {amount(claim.lower_bound)}, which was set aside: "
            "its own plan passed the check, and costs less.",
        )
    return (
        f"The saved plan passed the check. The file records a lower bound of "
        f"{amount(claim.lower_bound)}, which was not proved again on opening.",
    )


def _one_line(error: Exception) -> str:
    return " ".join(str(error).splitlines()) or f"The cause was a {type(error).__name__}."
