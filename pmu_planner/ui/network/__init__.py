"""The network map: one Streamlit component for every screen."""

from pmu_planner.ui.network.component import show_network
from pmu_planner.ui.network.overlays import (
    Buses,
    Colour,
    Edges,
    Layer,
    Regions,
    Scale,
    Shape,
    Structure,
)

__all__ = [
    "Buses",
    "Colour",
    "Edges",
    "Layer",
    "Regions",
    "Scale",
    "Shape",
    "Structure",
    "show_network",
]
