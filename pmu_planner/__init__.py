"""The fewest phasor measurement units that observe a power grid, proved optimal.

The public interface is `__all__` here, in `pmu_planner.analysis` and in `pmu_planner.structure`.
"""

from pmu_planner.errors import InputError
from pmu_planner.formats import catalogue, load_grid
from pmu_planner.formats.contingencies import load_contingencies
from pmu_planner.formats.reopening import load_study
from pmu_planner.formats.study import save_study
from pmu_planner.formats.tables.meters import load_meters
from pmu_planner.formats.tables.sites import load_sites
from pmu_planner.load_order import load_or_tools_before_pyarrow
from pmu_planner.model import (
    Branch,
    Bus,
    Contingency,
    Device,
    Failure,
    Grid,
    Meter,
    Method,
    Problem,
    ReportSettings,
    Rule,
)
from pmu_planner.observability import Observation, observe
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import excel_workbook, html_report
from pmu_planner.solver import solve, solve_problem
from pmu_planner.study import Study, Variant
from pmu_planner.version import __version__ as __version__

load_or_tools_before_pyarrow()

__all__ = [
    "Branch",
    "Bus",
    "Contingency",
    "Device",
    "Failure",
    "Grid",
    "InputError",
    "Meter",
    "Method",
    "Observation",
    "Plan",
    "Problem",
    "ReportSettings",
    "Rule",
    "Status",
    "Study",
    "Variant",
    "catalogue",
    "excel_workbook",
    "html_report",
    "load_contingencies",
    "load_grid",
    "load_meters",
    "load_sites",
    "load_study",
    "observe",
    "save_study",
    "solve",
    "solve_problem",
]
