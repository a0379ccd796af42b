"""What makes a map a one-line diagram: voltage levels and transformers."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Ints
from pmu_planner.model import Grid

_USUAL = {450: "mauve", 300: "brick", 200: "sage", 100: "edge", 30: "sand", 0: "stone"}
"""The colour from each voltage up, in kV, so that most grids look alike."""
_PALETTE = ("sage", "sand", "mauve", "sky", "brick", "stone", "edge")
"""A level whose usual colour is taken gets the first of these that is free."""
_FEW_LEVELS = 5
_TERMINALS_BELOW = 35
"""kV. A lower voltage with no line is that of generators' or tertiaries' terminals."""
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

    Each voltage of the grid is a level with a colour of its own, for as long as there are colours.
    Buses of unknown voltage come last. An edge has the lower level of its two ends.
    """
    kv = _voltages(grid)
    groups = _grouped(grid, kv)
    lowest = np.array([group[-1] for group in groups])
    places = len(groups) - np.searchsorted(lowest[::-1], kv, side="right")
    colours = _colours(lowest.tolist(), np.bincount(places).tolist())
    weights = np.geomspace(_HEAVIEST, _LIGHTEST, len(groups)).tolist() if len(groups) > 1 else [1.0]
    levels = []
    for group, colour, weight in zip(groups, colours, weights, strict=False):
        span = "\N{EN DASH}".join(dict.fromkeys([f"{group[-1]:g}", f"{group[0]:g}"]))
        levels.append(Level(f"{span} kV", group[-1], colour, weight))
    if (places == len(groups)).any():
        levels.append(Level("Voltage not given", None, "faint" if groups else "edge", weights[-1]))
    return levels, places


def _grouped(grid: Grid, kv: np.ndarray) -> list[list[float]]:
    """The voltages from the highest down, with the nearest joined where there are too many."""
    groups = [[one] for one in np.unique(kv[kv > 0])[::-1].tolist()]
    if len(groups) <= _FEW_LEVELS:
        return groups
    one, other = kv[np.array(list(grid.circuits), np.int64).reshape(-1, 2)].T
    lined = set(np.unique(one[one == other]).tolist())
    is_terminal = [top < _TERMINALS_BELOW and top not in lined for (top,) in groups]
    # By difference and not by ratio, so that the low voltages are joined first.
    steps = [
        0 if is_terminal[at] and is_terminal[at + 1] else high - low
        for at, ((high,), (low,)) in enumerate(pairwise(groups))
    ]
    widest = np.argsort(steps, kind="stable")[::-1][: len(_PALETTE) - 1].tolist()
    cuts = [0, *sorted(at + 1 for at in widest if steps[at]), len(groups)]
    return [[top for (top,) in groups[start:end]] for start, end in pairwise(cuts)]


def _colours(voltages: list[float], sizes: list[int]) -> list[str]:
    """Of the levels that have the same usual colour, the one with the most buses keeps it."""
    keepers: dict[str, int] = {}
    for level in sorted(range(len(voltages)), key=lambda level: -sizes[level]):
        usual = next(colour for least, colour in _USUAL.items() if voltages[level] >= least)
        keepers.setdefault(usual, level)
    kept = {level: colour for colour, level in keepers.items()}
    free = (colour for colour in _PALETTE if colour not in keepers)
    return [kept.get(level) or next(free) for level in range(len(voltages))]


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
