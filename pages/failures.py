from pmu_planner.ui.screens import failures

failures.show()
