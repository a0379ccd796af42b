"""The Structure screen: the grid's decomposition, what each part forces, and why no fewer."""

from pmu_planner.ui.screens.structure.screen import show

__all__ = ["show"]
