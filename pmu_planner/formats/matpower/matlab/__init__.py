"""The part of MATLAB that case files use, evaluated here on arrays. Nothing is ever executed."""

from pmu_planner.formats.matpower.matlab.binary import read_variables
from pmu_planner.formats.matpower.matlab.script import Workspace, run_script
from pmu_planner.formats.matpower.matlab.values import Cells, Unknown, Value

__all__ = ["Cells", "Unknown", "Value", "Workspace", "read_variables", "run_script"]
