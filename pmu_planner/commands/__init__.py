"""The commands of `pmu-planner`. They call the same functions as the dashboard."""

from pmu_planner.commands.options import parser

__all__ = ["parser"]
