"""The Solver screen: how a plan was proved, round by round, and how the methods compare."""

from pmu_planner.ui.screens.solver.screen import show

__all__ = ["show"]
