from pmu_planner.ui.screens import solver

solver.show()
