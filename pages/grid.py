from pmu_planner.ui.screens import grid

grid.show()
