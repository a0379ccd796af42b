from pmu_planner.ui.screens import reasons

reasons.show()
