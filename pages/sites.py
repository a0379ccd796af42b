from pmu_planner.ui.screens import sites

sites.show()
