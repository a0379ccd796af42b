"""Where each bus is drawn. Plain numpy and scipy, so a map never waits for a kernel to compile."""

from pmu_planner.layout.positions import bus_positions

__all__ = ["bus_positions"]
