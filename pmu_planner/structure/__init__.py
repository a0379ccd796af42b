"""The shape of a grid as Smith and Hicks describe it: junctions, junction paths and forts."""

from pmu_planner.structure.forts import is_fort, is_fort_neighbourhood, zero_forcing_closure
from pmu_planner.structure.junctions import JunctionPartition, JunctionPath, junction_partition
from pmu_planner.structure.special import SpecialNeighbourhood, special_fort_neighbourhoods

__all__ = [
    "JunctionPartition",
    "JunctionPath",
    "SpecialNeighbourhood",
    "is_fort",
    "is_fort_neighbourhood",
    "junction_partition",
    "special_fort_neighbourhoods",
    "zero_forcing_closure",
]
