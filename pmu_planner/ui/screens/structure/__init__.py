"""The Structure screen: junctions, junction paths and special forts, and what each forces."""

from pmu_planner.ui.screens.structure.screen import show

__all__ = ["show"]
