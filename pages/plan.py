from pmu_planner.ui.screens import plan

plan.show()
