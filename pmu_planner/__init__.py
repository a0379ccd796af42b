"""PMU Planner."""
