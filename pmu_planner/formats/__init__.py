"""Files in and out. Only here are formats known."""

from pmu_planner.formats.cases import Case, catalogue
from pmu_planner.formats.files import write_file
from pmu_planner.formats.loading import load_grid
from pmu_planner.formats.recognition import FILE_TYPES, read_grid
from pmu_planner.formats.tables.csv_file import to_csv

__all__ = ["FILE_TYPES", "Case", "catalogue", "load_grid", "read_grid", "to_csv", "write_file"]
