"""The `pmu-planner` command. It calls the same functions as the dashboard."""

from pmu_planner.cli.program import main

__all__ = ["main"]
