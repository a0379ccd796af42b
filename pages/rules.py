from pmu_planner.ui.screens import rules

rules.show()
