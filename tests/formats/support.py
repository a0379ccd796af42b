"""What the readers' tests share."""

from pathlib import Path

from pmu_planner.analysis.electrical import check_electrically
from pmu_planner.model import Problem

SAMPLES = Path(__file__).resolve().parents[2] / "sample_grids"
FAULTS = Path(__file__).parent / "data/faults"


def edges_of(grid):
    """The number of circuits between each pair of ids."""
    return {frozenset(grid.ids_of(edge)): count for edge, count in grid.circuits.items()}


def has_edge(grid, one, other):
    return grid.index(other) in grid.neighbours[grid.index(one)]


def graph_of(grid):
    return grid.ids, edges_of(grid), grid.zero_injection


def voltages_of(grid):
    """The power flow's voltage at each bus id."""
    check = check_electrically(Problem(grid, "direct"), grid.ids, measurement_error=0)
    return {bus.bus: bus.actual for bus in check.buses}


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)
