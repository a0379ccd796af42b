"""What makes a map a one-line diagram: voltage levels and transformers."""

from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Ints
from pmu_planner.model import Grid

_BANDS = {450: "mauve", 300: "brick", 200: "sage", 100: "edge", 30: "sand", 1: "stone", 0: "edge"}
"""The colour from each voltage up, in kV. It is the same on every grid."""
_HEAVIEST, _LIGHTEST = 2.1, 0.9


class Level(NamedTuple):
    """The voltages of a grid that are drawn alike."""

    label: str
    lowest: float | None
    colour: str
    weight: float
    """Times the usual width. It goes by rank, so that any grid's backbone stands out."""


def voltage_levels(grid: Grid) -> tuple[list[Level], Ints]:
    """The levels from the highest down, and each bus's place among them.

    Buses of unknown voltage come last. An edge has the lower level of its two ends.
    """
    kv = _voltages(grid)
    band_of = np.where(kv > 0, (kv[:, None] < np.array(list(_BANDS))).sum(axis=1), len(_BANDS))
    bands, places = np.unique(band_of, return_inverse=True)
    colours = list(_BANDS.values())
    known = bands[bands < len(_BANDS)].tolist()
    weights = np.geomspace(_HEAVIEST, _LIGHTEST, len(known)).tolist() if len(known) > 1 else [1.0]
    levels = []
    for band, weight in zip(known, weights, strict=False):
        low, high = float(kv[band_of == band].min()), float(kv[band_of == band].max())
        span = "\N{EN DASH}".join(dict.fromkeys([f"{low:g}", f"{high:g}"]))
        levels.append(Level(f"{span} kV", low, colours[band], weight))
    if len(known) < len(bands):
        levels.append(Level("Voltage not given", None, "edge", weights[-1]))
    return levels, places


def _voltages(grid: Grid) -> np.ndarray:
    """0 where unknown. A bus inside equipment takes the second highest voltage next to it.

    So a star point shows for as long as two of its windings do.
    """
    kv = np.array([bus.kv or 0 for bus in grid.buses], float)
    for bus in sorted(grid.indices(grid.internal_buses)):
        near = sorted(filter(None, kv[list(grid.neighbours[bus])].tolist()))
        kv[bus] = kv[bus] or min(near[-2:], default=0)
    return kv


def transformer_edges(grid: Grid) -> list[tuple[int, int]]:
    """Those that the source calls transformers, and any branch between two known voltages.

    A three-winding transformer has its star point for a mark.
    """
    kv = [bus.kv for bus in grid.buses]
    edges = {
        (min(one, other), max(one, other))
        for branch, (one, other) in zip(grid.branches, grid.ends, strict=True)
        if branch.kind == "transformer"
        or (branch.kind != "winding" and kv[one] and kv[other] and kv[one] != kv[other])
    }
    return sorted(edges)
