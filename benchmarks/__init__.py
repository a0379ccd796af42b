"""Commands that measure PMU Planner. Run each as `python -m benchmarks.<name>`."""
