"""MATPOWER cases, as scripts and as MATLAB data files."""

from pmu_planner.formats.matpower.case import read_mat_file, read_matpower

__all__ = ["read_mat_file", "read_matpower"]
