"""`pmu-planner electrical`: the expected errors, and then the step-by-step recovery."""

from typing import Any

from pmu_planner.analysis import ElectricalCheck, StateEstimate, check_electrically, expected_errors
from pmu_planner.cli import console
from pmu_planner.cli.questions import about_plan, attributes
from pmu_planner.cli.work import Answer, Work
from pmu_planner.model import Device
from pmu_planner.reports.accuracy import RECOVERY, voltages_table
from pmu_planner.table import Table

_WORST_SHOWN = 10


@about_plan
def electrical(work: Work, devices: tuple[Device, ...]) -> Answer:
    settings = work.settings
    estimate = expected_errors(work.problem, devices)
    check = check_electrically(
        work.problem, devices, measurement_error=settings.measurement_error, seed=settings.seed
    )
    table = voltages_table(check, estimate)
    keys = {
        "summary": estimate.summary,
        **_estimate_keys(estimate),
        **attributes(check, ("passed", "undetermined", "unsupplied", "measurement_error")),
        "recovery_summary": check.summary,
        "worst_error": check.worst.error if check.worst else None,
        "by_step": [step._asdict() for step in check.by_step],
        "notes": check.notes,
        "table": table.records(),
    }
    lines = [*_estimate_lines(estimate), "", *_recovery_lines(check)]
    return work.answer(keys, lines, table, check.passed, further=[estimate.critical_table()])


def _estimate_keys(estimate: StateEstimate) -> dict[str, Any]:
    worst = estimate.worst
    return {
        "worst_expected_error": worst and worst.error,
        "worst_expected_bus": worst and worst.bus,
        "median_expected_error": estimate.median,
        "not_estimated": estimate.undetermined,
        "critical": estimate.critical_table().records(),
        "max_error": estimate.problem.max_error,
        "over_target": estimate.over_target,
    }


def _estimate_lines(estimate: StateEstimate) -> list[str]:
    rows = [(bus, 100 * error) for bus, error in estimate.ranked[:_WORST_SHOWN]]
    worst = Table("The worst buses", ("worst_buses", "expected_error_percent"), rows)
    critical = estimate.critical_table()
    return [
        estimate.summary,
        estimate.assumptions,
        *console.table_lines(worst),
        "",
        f"{critical.title}. {critical.note}",
        *console.table_lines(critical, "", most_rows=_WORST_SHOWN),
    ]


def _recovery_lines(check: ElectricalCheck) -> list[str]:
    rows = [(one.step, one.buses, 100 * one.median, 100 * one.worst) for one in check.by_step]
    steps = Table("Steps", ("step", "buses", "median_percent", "worst_percent"), rows)
    return [RECOVERY, check.summary, *check.notes, *console.table_lines(steps)]
