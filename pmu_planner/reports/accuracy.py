"""Expected errors in the tables and the report. A grid without a power flow goes without them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from pmu_planner.model import Placement, Problem
from pmu_planner.table import Table

if TYPE_CHECKING:
    from pmu_planner.analysis import ElectricalCheck, StateEstimate

RECOVERY = (
    "The step-by-step recovery substitutes one bus after another, as the rule does, with one draw "
    "of errors. No control room works so: it tests the rule, and is no measure of accuracy."
)


def estimate_or_reason(problem: Problem, pmus: Placement) -> StateEstimate | str:
    from pmu_planner.analysis import NoPowerFlowError, expected_errors

    try:
        return expected_errors(problem, pmus)
    except NoPowerFlowError as reason:
        return str(reason)


def errors_of(estimate: StateEstimate | str | None) -> Mapping[str, float]:
    return {} if estimate is None or isinstance(estimate, str) else estimate.errors


def with_expected_errors(table: Table, estimate: StateEstimate | str | None) -> Table:
    """A table whose rows start with a bus, with that bus's expected error as its last column."""
    percents: dict[object, float] = {bus: 100 * error for bus, error in errors_of(estimate).items()}
    return table._replace(
        columns=(*table.columns, "expected_error_percent"),
        rows=[(*row, percents.get(row[0])) for row in table.rows],
    )


def voltages_table(check: ElectricalCheck, estimate: StateEstimate) -> Table:
    """The step-by-step recovery of each bus, beside what an estimator achieves."""
    table = with_expected_errors(check.table(), estimate)
    return table._replace(
        title="The electrical check: step-by-step recovery", note=f"{RECOVERY} {table.note}"
    )
