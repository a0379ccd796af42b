from pmu_planner.ui.screens import electrical

electrical.show()
