"""Places for a map's labels, such that none covers another label or a PMU."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats

_LONGEST = 28
"""Characters."""
_TURNS = np.radians([90, 270, 0, 180, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 250, 290])
"""Around a bus, the best first: below it, since pins and plants stand above."""
_LEADERS = (0, 10, 22, 36, 54, 76)
"""The lengths of line by which a label may stand off."""
_COVERED_BUS, _CROSSED_MARK, _COVERED_LINE, _UNCLEAR = 14, 60, 1.5, 40
"""What each counts against a place, beside the length of its line."""
_NEAR = 12
_NARROW, _WIDE = frozenset("iljI.,:;'!| ()/-ft"), frozenset("MWmw@%")


class Label(NamedTuple):
    text: str
    spot: Floats
    """The bus that it names."""
    clearance: float
    """The radius of that bus's symbol."""
    size: float
    strong: bool
    """It is bold, and may stand off by a line. Any other is left out where there is no room."""

    @property
    def shown(self) -> str:
        text = " ".join(self.text.split())
        return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}\N{HORIZONTAL ELLIPSIS}"

    @property
    def width(self) -> float:
        """The browser is told to fit the text to this, so it holds whatever fonts there are."""
        return self.size * (1.05 if self.strong else 1) * sum(map(_width, self.shown))


class Placed(NamedTuple):
    label: Label
    box: Floats
    """Left, top, right and bottom."""
    leader: Floats | None
    """The two ends of its line."""


class Obstacles(NamedTuple):
    marks: Floats
    """The boxes that no label may touch."""
    buses: Floats
    """The points that a strong label avoids if it can, and any other always."""
    lines: Floats
    """Points along the branches, which a label avoids if it can."""


def _width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1
    if letter in _NARROW or letter in _WIDE:
        return 0.29 if letter in _NARROW else 0.86
    return 0.69 if letter.isupper() else 0.55


def place_labels(
    labels: Sequence[Label], obstacles: Obstacles, frame: tuple[float, float]
) -> list[Placed]:
    """Those that have room. Strong labels choose first, and of them those in the densest crowd."""
    spots = np.array([label.spot for label in labels]).reshape(-1, 2)
    crowd = (np.abs(spots[:, None] - spots).max(axis=2, initial=0) < 70).sum(axis=1)
    placed: list[Placed] = []
    for at in sorted(range(len(labels)), key=lambda at: (not labels[at].strong, -crowd[at])):
        if best := _best_place(labels[at], placed, obstacles, frame):
            placed.append(best)
    return placed


def _best_place(
    label: Label, placed: list[Placed], obstacles: Obstacles, frame: tuple[float, float]
) -> Placed | None:
    lengths = np.repeat(_LEADERS if label.strong else _LEADERS[:1], len(_TURNS))
    ways = np.resize(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(lengths), 2))
    starts = label.spot + ways / np.abs(ways).max(axis=1, keepdims=True) * (label.clearance + 1)
    ends = starts + ways * lengths[:, None]
    half = np.array([label.width / 2 + 2, 0.6 * label.size])
    centres = ends + half * np.clip(2 * ways, -1, 1)
    boxes = np.hstack([centres - half, centres + half])

    taken = np.array([one.box for one in placed]).reshape(-1, 4)
    leaders = [_along(*one.leader) for one in placed if one.leader is not None]
    reach = 2 * half[0] + _LEADERS[-1] + 2 * label.clearance

    def covered(points: Floats, margin: float = 0) -> Floats:
        near = points[np.abs(points - label.spot).max(axis=1) < reach]
        return _overlaps(boxes, np.hstack([near - margin, near + margin])).sum(axis=1)

    buses = covered(obstacles.buses, 0.5 * label.clearance)
    free = (boxes[:, :2] >= 0).all(axis=1) & (boxes[:, 2:] <= frame).all(axis=1)
    free &= ~_overlaps(boxes, np.vstack([taken, obstacles.marks])).any(axis=1)
    free &= covered(np.vstack([np.empty((0, 2)), *leaders])) == 0
    free &= label.strong | (buses == 0)
    costs = lengths + _COVERED_BUS * buses + _COVERED_LINE * covered(obstacles.lines)
    # Without a line, a label that lies beside two marks could name either.
    beside = _overlaps(boxes + _NEAR * np.array([-1, -1, 1, 1]), obstacles.marks).sum(axis=1)
    if label.strong:
        costs += _UNCLEAR * (beside > 1) * np.where(lengths == 0, 1, 0.3)
    for at in np.flatnonzero(free & (lengths > 0)):
        line = np.tile(_along(starts[at], ends[at]), 2)
        free[at] = not _overlaps(line, taken).any()
        costs[at] += _CROSSED_MARK * _overlaps(line, obstacles.marks).any()
    if not free.any():
        return None
    best = int(np.argmin(np.where(free, costs, math.inf)))
    # A line starts at the symbol's edge, which lies within the clearance.
    leader = np.array([label.spot + 0.7 * (starts[best] - label.spot), ends[best]])
    needs_line = lengths[best] or (label.strong and beside[best] > 1)
    return Placed(label, boxes[best], leader if needs_line else None)


def _along(start: Floats, end: Floats) -> Floats:
    return np.linspace(start, end, 2 + int(np.hypot(*(end - start)) // 4))


def _overlaps(boxes: Floats, others: Floats) -> np.ndarray:
    """A row for each of `boxes`, and a column for each of `others`."""
    before = boxes[:, None, :2] < others[None, :, 2:]
    return np.logical_and.reduce(before & (boxes[:, None, 2:] > others[None, :, :2]), axis=2)


def svg_labels(placed: Sequence[Placed]) -> Iterator[str]:
    if not placed:
        return
    ends = (one.leader.ravel() for one in placed if one.leader is not None)
    if leaders := "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*line) for line in ends):
        yield f'<path fill="none" stroke="#000" stroke-width="0.9" d="{leaders}"/>'
    yield (
        '<g font-family="Arial, Helvetica, sans-serif" text-anchor="middle" fill="#3d4654" '
        'stroke="#fff" stroke-width="3" paint-order="stroke" pointer-events="none">'
    )
    for label, (left, top, right, bottom), _ in placed:
        x, y = (left + right) / 2, (top + bottom) / 2 + 0.35 * label.size
        look = ' font-weight="700" fill="#000"' * label.strong
        yield (
            f'<text x="{x:.1f}" y="{y:.1f}" font-size="{label.size:g}"{look} '
            f'textLength="{label.width:.1f}" lengthAdjust="spacingAndGlyphs">'
            f"{escape(label.shown)}</text>"
        )
    yield "</g>"
