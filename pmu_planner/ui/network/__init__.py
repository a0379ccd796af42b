"""The network map: one Streamlit component for every screen."""

from pmu_planner.ui.network.component import show_network
from pmu_planner.ui.network.overlays import Buses, Edges, Layer, Regions, Scale, Structure

__all__ = ["Buses", "Edges", "Layer", "Regions", "Scale", "Structure", "show_network"]
