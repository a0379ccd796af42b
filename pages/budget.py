from pmu_planner.ui.screens import budget

budget.show()
