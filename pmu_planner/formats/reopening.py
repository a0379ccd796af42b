"""Opening a study. No saved plan is trusted: it is checked and proved again."""

import os
from dataclasses import replace
from pathlib import Path

from pmu_planner.electrical import checked_plan
from pmu_planner.errors import CheckError, InputError
from pmu_planner.formats.limits import read_file
from pmu_planner.formats.saved_plan import Claim, parse_claim
from pmu_planner.formats.study import parse_study
from pmu_planner.model import Problem
from pmu_planner.plan import Plan, Status, Study
from pmu_planner.solver import solve_problem
from pmu_planner.verdict import size_of
from pmu_planner.wording import amount

PROVE_SECONDS = 5.0


def load_study(path: str | os.PathLike[str], *, prove_seconds: float = PROVE_SECONDS) -> Study:
    """Open a saved study. See `read_study`."""
    return read_study(read_file(path), Path(path).name, prove_seconds=prove_seconds)


def read_study(data: bytes, name: str, *, prove_seconds: float = PROVE_SECONDS) -> Study:
    """The grid, choices and plan of a study; its `notes` say what the check found.

    The saved PMUs are kept if they pass the check. Their `lower_bound` is whatever the solver
    proves within `prove_seconds`. The one in the file, which anybody could have edited, is only
    their `recorded_bound`.
    """
    study, record = parse_study(data, name)
    if record is None:
        return study
    try:
        claim = parse_claim(record, study.problem.grid)
        saved = None if claim.pmus is None else checked_plan(study.problem, claim.pmus)
    except (CheckError, InputError) as error:
        note = f"The saved plan fails the check and was set aside. {_one_line(error)}"
        return replace(study, notes=(note,))
    if saved:
        saved = replace(saved, recorded_bound=claim.lower_bound)
    if prove_seconds <= 0:
        return replace(study, plan=saved, notes=_unproved_bound(claim, saved) if saved else ())
    try:
        plan, notes = _prove_again(study.problem, claim, saved, study.settings.seed, prove_seconds)
    except Exception as error:  # Whatever stops the solver, the checker has passed these PMUs.
        subject = "The saved plan passed the check" if saved else "The study says no plan exists"
        plan, notes = saved, (f"{subject}, but could not be proved again. {_one_line(error)}",)
    return replace(study, plan=plan, notes=notes)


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
