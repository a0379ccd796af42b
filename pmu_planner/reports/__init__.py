"""What is handed on: the tables of a plan, the HTML report and the workbook."""

from pmu_planner.reports import notebook as notebook  # It registers what a notebook shows.
from pmu_planner.reports.equipment import equipment_table
from pmu_planner.reports.facts import areas_table, fact_counts, fact_sentences
from pmu_planner.reports.html_report import html_report
from pmu_planner.reports.html_table import html_table
from pmu_planner.reports.placement import bus_table, meters_table, placement_table, sites_table
from pmu_planner.reports.titles import with_titles
from pmu_planner.reports.workbook import excel_workbook

__all__ = [
    "areas_table",
    "bus_table",
    "equipment_table",
    "excel_workbook",
    "fact_counts",
    "fact_sentences",
    "html_report",
    "html_table",
    "meters_table",
    "placement_table",
    "sites_table",
    "with_titles",
]
