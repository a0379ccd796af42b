"""The map's colours and symbols, for the dashboard and the report. No two differ by colour alone.

A glyph is a list of parts, painted in order. A part has a shape, a size and an offset in bus radii,
and a fill or a stroke that names a colour. A part marked `detail` is left out when the bus is too
small to show it, and one with a `far` colour takes that when it shrinks to a dot.
"""

from math import cos, pi, radians, sin
from typing import Any

Part = dict[str, Any]
Glyph = list[Part]
Line = list[tuple[float, float]]

COLOURS = {  # On a light page, and on a dark one.
    "blue": ("#1d4ed8", "#6ea8ff"),
    "green": ("#16934a", "#4ade80"),
    "orange": ("#ea7a0c", "#fba544"),
    "red": ("#dc2626", "#ff6b6b"),
    "purple": ("#8b3fd9", "#c595ff"),
    "pink": ("#db3a8c", "#f783bd"),
    "teal": ("#0f9b94", "#2bb8aa"),
    "yellow": ("#d4a900", "#f5d942"),
    "grey": ("#7d8899", "#8b96a8"),
    "tint": ("#bfe9e4", "#12423f"),
    "edge": ("#aeb7c4", "#566174"),
    "faint": ("#ccd2db", "#39414e"),
    "yard": ("#eceef2", "#222a36"),
    # Muted, so that no line can be taken for a mark of the plan.
    "mauve": ("#a488b5", "#9572b0"),
    "brick": ("#c58f84", "#a8655c"),
    "sage": ("#8fb27f", "#588250"),
    "sand": ("#d6ba70", "#9c853f"),
    "sky": ("#62aed6", "#3585ad"),
    "stone": ("#8f867e", "#8a837c"),
}
RAMPS = (
    ["#fdeba8", "#fbb454", "#ec6a45", "#b5307a", "#4f1a80"],
    ["#3d2a7a", "#93368f", "#e2566a", "#fba058", "#fdf0b0"],
)


def _closed(corners: Line) -> list[Line]:
    return [[*corners, corners[0]]]


def _radial(*distances: float) -> list[Line]:
    """Corners at equal angles, the first pointing up, at these distances from the centre."""
    angle = 2 * pi / len(distances)
    return _closed([(r * sin(at * angle), -r * cos(at * angle)) for at, r in enumerate(distances)])


_PIN_HEAD = [(cos(radians(turn)), sin(radians(turn)) - 2) for turn in range(150, 391, 20)]
OUTLINES: dict[str, list[Line]] = {  # Every shape but "circle" and "square", about 1 in radius.
    "diamond": _radial(*[1.25] * 4),
    "triangle": _radial(*[1.45] * 3),
    "hexagon": _radial(*[1.1] * 6),
    "star": _radial(*[1.4, 0.45] * 3),
    "pin": _closed([(0, 0), *_PIN_HEAD]),
    "cross": [[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]],
    "plus": [[(-1, 0), (1, 0)], [(0, -1), (0, 1)]],
    "minus": [[(-1, 0), (1, 0)]],
    "slant": [[(-1, -1), (1, 1)]],
    "wave": [[(at / 4, -0.5 * sin(at * pi / 4)) for at in range(-4, 5)]],
}


def _part(shape: str, size: float, **look: object) -> Part:
    return {"shape": shape, "size": size, **look}


def _spot(fill: str, size: float, **look: object) -> Part:
    return _part("circle", size, fill=fill, detail=True, **look)


def _badge(shape: str, colour: str) -> Glyph:
    corner = {"dx": 1.55, "dy": -1.55}
    return [_spot(colour, 0.8, **corner), _part(shape, 0.45, stroke="paper", detail=True, **corner)]


FILLS: dict[str, Glyph] = {  # How a bus is observed. The shape "bus" tells what kind of bus it is.
    "outside": [_part("bus", 0.55, fill="paper", stroke="edge", far="faint")],
    "low": [_part("bus", 0.5, fill="edge")],
    "exempt": [
        _part("bus", 0.5, fill="edge"),
        _part("circle", 1.1, stroke="grey", weight=0.6, dashed=True, detail=True),
    ],
    "plain": [_part("bus", 0.85, fill="grey")],
    "waiting": [_part("bus", 0.8, fill="paper", stroke="grey", far="edge")],
    "inferred": [_part("bus", 0.9, fill="tint", stroke="teal", far="teal"), _spot("teal", 0.28)],
    "measured": [_part("bus", 1, fill="teal")],
    "unobserved": [_part("bus", 0.9, fill="paper", stroke="red", weight=1.4)],
}

MARKS: dict[str, Glyph] = {
    "pmu": [
        _part("square", 1.5, fill="paper", detail=True),
        _part("square", 1.3, fill="blue"),
        _spot("paper", 0.42),
    ],
    "several": [
        _part("square", 1.3, dx=0.75, dy=-0.75, fill="paper", stroke="blue", weight=1.2),
        _part("square", 1.3, fill="blue"),
    ],
    "injection-meter": [
        _part("triangle", 0.7, dx=-1.5, dy=1.5, fill="ink", stroke="paper", weight=0.5)
    ],
    "plant": [
        _part("slant", 0.35, dx=-1.1, dy=-1.1, stroke="grey", weight=0.7, detail=True),
        _part("circle", 0.85, dx=-2, dy=-2, fill="paper", stroke="grey", weight=0.7),
        _part("wave", 0.5, dx=-2, dy=-2, stroke="grey", weight=0.7, detail=True),
    ],
    # At the middle of its edge, and turned so that x runs along it.
    "transformer": [
        _part("circle", 0.58, dx=-0.36, fill="paper"),
        _part("circle", 0.58, dx=0.36, fill="paper", stroke="grey", weight=0.7),
        _part("circle", 0.58, dx=-0.36, stroke="grey", weight=0.7),
    ],
    "installed": [_part("square", 1.8, stroke="ink", weight=1.2)],
    "pinned": [
        _part("pin", 1.05, dy=-0.6, fill="purple", stroke="paper", weight=0.8),
        _spot("paper", 0.38, dy=-2.7),
    ],
    "forbidden": [
        _part("cross", 1.15, stroke="paper", weight=3.4),
        _part("cross", 1.15, stroke="red", weight=1.8),
    ],
    "added": [_part("square", 1.75, stroke="green", weight=1.3), *_badge("plus", "green")],
    "removed": [_part("square", 1.5, stroke="orange", dashed=True), *_badge("minus", "orange")],
    "selected": [_part("circle", 2.4, stroke="ink", weight=1.5)],
    "hovered": [_part("circle", 2, stroke="ink", alpha=0.55)],
    "found": [_part("circle", 2.8, stroke="pink", weight=2)],
}

ROOMY = 100
"""Plants and substations are marked unasked up to this many buses: then they crowd the plan."""
