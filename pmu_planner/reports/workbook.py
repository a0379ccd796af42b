"""The one Excel workbook: the order, the wiring schedule, the buses and the assumptions."""

from pmu_planner.errors import InputError
from pmu_planner.formats.workbook_writer import to_workbook
from pmu_planner.model import ReportSettings
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import brief, evidence
from pmu_planner.reports.accuracy import errors_of, estimate_or_reason
from pmu_planner.reports.area_buses import area_buses_table
from pmu_planner.reports.assumptions import assumptions
from pmu_planner.reports.order import order_table, wiring_table
from pmu_planner.reports.placement import meters_table
from pmu_planner.reports.subject import subject_of
from pmu_planner.reports.titles import with_currency
from pmu_planner.study import Study
from pmu_planner.table import Table
from pmu_planner.verdict import currency_of, size_of


def excel_workbook(plan: Plan | Study, *, report: ReportSettings | None = None) -> bytes:
    """The bytes of an .xlsx file with the sheets Order, Wiring, Buses and Assumptions.

    A sheet Meters is added if the study area has any. `report` gives the title, the author and
    the currency. A study in place of the plan brings its own.
    """
    plan, report, _ = subject_of(plan, report)
    if plan.status is Status.INFEASIBLE:
        raise InputError("No plan exists, so there is nothing to order. The report says why.")
    problem = plan.problem
    order, wiring = order_table(plan), wiring_table(plan)
    buses = area_buses_table(plan, errors_of(estimate_or_reason(problem, plan.devices)))
    sheets = {
        "Order": with_currency(order, problem, report.currency),
        "Wiring": wiring,
        "Buses": buses,
        "Assumptions": _assumptions(plan, report, {"Wiring": wiring.note, "Buses": buses.note}),
    }
    if (meters := meters_table(problem, study_area_only=True)).rows:
        sheets["Meters"] = meters
    return to_workbook(sheets, brief.title_of(problem, report), report.author, totalled={"Order"})


def _assumptions(plan: Plan, report: ReportSettings, sheet_notes: dict[str, str]) -> Table:
    problem, currency = plan.problem, currency_of(plan.problem, report.currency)
    answer = f"{size_of(plan, currency)}. {brief.achievement(plan)}"
    topics = {
        "Study": [
            ("Title", brief.title_of(problem, report)),
            *brief.origin(problem, report),
            *([("Currency", currency)] if currency else []),
            ("Plan", answer),
        ],
        "How sure": brief.certainty(plan, currency, None),
        "Not covered": brief.limits(plan),
        "Assumed": assumptions(problem, currency),
        "Grid": evidence.grid_facts(problem),
        "Sheets": sheet_notes.items(),
    }
    rows = [(topic, *fact) for topic, facts in topics.items() for fact in facts]
    return Table("Assumptions", ("topic", "item", "statement"), rows)
