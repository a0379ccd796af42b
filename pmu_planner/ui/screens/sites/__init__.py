"""The Sites screen: each bus's costs and status, and the meters that are there already."""

from pmu_planner.ui.screens.sites.screen import show

__all__ = ["show"]
