"""What a screen can lay over the map. Buses are given by id, and labels are plain text."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

Colour = Literal["blue", "green", "orange", "red", "purple", "pink", "teal", "yellow", "grey"]
Shape = Literal["halo", "ring", "square", "diamond", "triangle", "hexagon"]
"""A halo is a soft disc behind a bus; the others are outlines round it."""


class Buses(NamedTuple):
    """A named group of buses."""

    label: str
    buses: Iterable[str]
    colour: Colour = "orange"
    shape: Shape = "halo"


class Edges(NamedTuple):
    """A named group of edges. An arrow points from the first bus of a pair to the second."""

    label: str
    edges: Iterable[tuple[str, str]]
    colour: Colour = "orange"
    arrows: bool = False
    dashed: bool = False


class Structure(NamedTuple):
    """Draw the grid as its junctions and junction paths, with the special neighbourhoods shaded."""

    alone: bool = False
    """The buses show their part in it, and no longer their kind or how they are observed."""
    contracted: bool = False
    """Each path shrinks to one stroke, which leaves the graph of junctions."""


class Regions(NamedTuple):
    """Fort neighbourhoods, each shaded as one piece and numbered from 1."""

    groups: Sequence[Sequence[str]]
    forts: Iterable[str]
    """The buses of all their forts."""


class Layer(NamedTuple):
    """An entry in the map's Layers menu, off at first. `overlays` is only called while it is on."""

    label: str
    overlays: Callable[[], Iterable[Buses | Edges | Structure]]


class Scale(NamedTuple):
    """A number for each bus, shown as its colour. Buses without a finite number stay neutral."""

    label: str
    values: Mapping[str, float]
    unit: str = ""
    log: bool = False
    needed_only: bool = False
    """The buses that need no observing recede, and do not stretch the scale."""
