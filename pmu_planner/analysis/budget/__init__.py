"""The most buses that a number of PMUs, or a sum of money, can observe."""

from pmu_planner.analysis.budget.partial_plan import PartialPlan, best_coverage

__all__ = ["PartialPlan", "best_coverage"]
