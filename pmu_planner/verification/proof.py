"""The cheapest cover of the checked rows, by SciPy's HiGHS, until the checker accepts it."""

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

from pmu_planner.clock import Clock
from pmu_planner.model import MILLION, Device, Problem
from pmu_planner.verification.columns import Column, Columns
from pmu_planner.verification.hints import Hint
from pmu_planner.verification.rows import Rows

_OPTIMAL, _INFEASIBLE = 0, 2
_TOLERANCE = 1e-6


class Outcome(NamedTuple):
    columns: Columns
    rows: Rows
    bound: Fraction | float
    """No plan costs less. Infinite if there is no plan at all."""
    cheaper: list[Device] | None
    """A placement below the cost in question, which the checker has nothing against."""


def prove(problem: Problem, cost: Fraction | float, hints: Iterable[Hint], clock: Clock) -> Outcome:
    """Look for a plan below `cost`, until there is one, or none can be, or time is up."""
    columns = Columns(problem)
    columns.add(Column("nothing"))  # Solvers refuse a programme without any column.
    rows = Rows(columns, clock)
    bound: float = 0
    for hint in hints:
        if clock.expired():
            break
        rows.consider(hint)
    rows.cut_off(set(range(len(columns))))
    while bound < cost * MILLION and not clock.expired():
        chosen, least = _cheapest_cover(columns, rows, clock)
        bound = max(bound, least)
        if chosen is None or sum(columns[one].cost for one in chosen) >= cost * MILLION:
            break
        if not rows.cut_off(chosen):
            return Outcome(columns, rows, _money(bound), columns.devices(chosen))
    return Outcome(columns, rows, _money(bound), None)


def _money(millionths: float) -> Fraction | float:
    return millionths if millionths == math.inf else Fraction(int(millionths), MILLION)


def _cheapest_cover(columns: Columns, rows: Rows, clock: Clock) -> tuple[set[int] | None, float]:
    """The best that HiGHS finds in time, and its bound. It works in floating point."""
    # In units of their greatest common divisor, two costs differ by far more than its tolerances.
    unit = math.gcd(*(column.cost for column in columns)) or 1
    costs = [column.cost // unit for column in columns]
    starts = np.cumsum([0, *(len(row.terms) for row in rows)])
    terms = np.array([term for row in rows for term in row.terms.items()], int).reshape(-1, 2)
    matrix = csr_array((terms[:, 1], terms[:, 0], starts), shape=(len(rows), len(columns)))
    met = LinearConstraint(matrix, [row.demand for row in rows]) if rows else ()
    options = {"mip_rel_gap": 0, "time_limit": clock.left() or math.inf}
    found = _unless_stopped(
        lambda: milp(costs, constraints=met, integrality=1, bounds=(0, 1), options=options), clock
    )
    if found is None:
        return None, 0
    if found.status == _INFEASIBLE:
        return None, math.inf
    chosen = None if found.x is None else set(np.flatnonzero(found.x > 0.5).tolist())
    if found.status == _OPTIMAL and chosen is not None:
        return chosen, sum(columns[one].cost for one in chosen)
    least = found.mip_dual_bound if 0 < (found.mip_dual_bound or 0) < math.inf else 0
    return chosen, math.ceil(least * (1 - _TOLERANCE) - _TOLERANCE) * unit


def _unless_stopped(work: Callable[[], Any], clock: Clock) -> Any:
    """HiGHS cannot be interrupted, so on Stop its thread is left to run to its time limit."""
    job: Future[Any] = Future()

    def run() -> None:
        try:
            job.set_result(work())
        except Exception as error:
            job.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not job.done() and not clock.stopped:
        wait([job], 0.1)
    return job.result() if job.done() else None
