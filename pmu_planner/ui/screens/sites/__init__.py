"""The Sites screen: each bus's cost and status, edited in a table, by voltage or from a file."""

from pmu_planner.ui.screens.sites.screen import show

__all__ = ["show"]
