"""What leaves the program: CSV tables, the HTML report and saved studies."""

from pmu_planner.reports.csv_file import to_csv
from pmu_planner.reports.files import write_file
from pmu_planner.reports.html_report import html_report
from pmu_planner.reports.placement import bus_table, placement_table, sites_table
from pmu_planner.reports.study import Settings, Study, dump_study, save_study
from pmu_planner.reports.wording import verdict
from pmu_planner.table import Table

__all__ = [
    "Settings",
    "Study",
    "Table",
    "bus_table",
    "dump_study",
    "html_report",
    "placement_table",
    "save_study",
    "sites_table",
    "to_csv",
    "verdict",
    "write_file",
]
