"""`python -m pmu_planner` is the `pmu-planner` command."""

from pmu_planner.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
