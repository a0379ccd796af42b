"""The Rules screen: what may be inferred, which part is studied, and what must be equipped."""

from pmu_planner.ui.screens.rules.screen import show

__all__ = ["show"]
