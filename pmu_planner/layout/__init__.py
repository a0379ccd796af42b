"""Where each bus is drawn. Plain numpy and scipy, so a map never waits for a kernel to compile."""

from pmu_planner.layout.positions import (
    area_positions,
    bus_positions,
    follows_coordinates,
    own_picture,
)

__all__ = ["area_positions", "bus_positions", "follows_coordinates", "own_picture"]
