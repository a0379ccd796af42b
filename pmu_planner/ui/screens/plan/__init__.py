"""The first screen: the answer, and under it the network on which the planner clicks."""

from pmu_planner.ui.screens.plan.screen import show

__all__ = ["show"]
