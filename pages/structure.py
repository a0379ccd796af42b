from pmu_planner.ui.screens import structure

structure.show()
