"""Electrical check: how accurate the plan is, what more accuracy costs, and a test of the rule."""

from pmu_planner.ui.screens.electrical.screen import show

__all__ = ["show"]
