"""What the browser gets once for each grid: the scripts, the styles and the graph."""

import gzip
import hashlib
import json
from collections.abc import Iterable
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pmu_planner.layout import bus_positions
from pmu_planner.model import Grid
from pmu_planner.model.substation_titles import substation_titles
from pmu_planner.reports import symbols
from pmu_planner.reports.one_line import transformer_edges, voltage_levels
from pmu_planner.ui.network.encoding import bus_set, packed
from pmu_planner.ui.network.memo import per_object
from pmu_planner.wording import bus_title

SOURCES = Path(__file__).parent / "browser"
VIS_LIMIT = 2000
"""vis-network draws grids of up to this many buses; larger ones go on a plain canvas."""


class Bundle(NamedTuple):
    digest: str
    data: bytes
    """The digest and then gzipped JSON, so that the browser can tell a repeat without unpacking."""


def source(name: str) -> str:
    return (SOURCES / name).read_text(encoding="utf-8")


@per_object
def bundle_of(grid: Grid) -> Bundle:
    scripts = {path.name: source(path.name) for path in sorted(SOURCES.glob("*.js"))}
    contents = {
        "modules": scripts | {"symbols.js": _symbols()},
        "css": source("map.css"),
        "html": source("map.html"),
        "graph": _graph(grid),
        "vis": _vis_network(grid) if len(grid.buses) <= VIS_LIMIT else None,
    }
    text = json.dumps(contents, separators=(",", ":")).encode()
    digest = hashlib.sha256(text).hexdigest()[:16]
    return Bundle(digest, digest.encode() + gzip.compress(text, compresslevel=1, mtime=0))


def _symbols() -> str:
    shared = {
        "colours": symbols.COLOURS,
        "ramps": symbols.RAMPS,
        "outlines": symbols.OUTLINES,
        "fills": symbols.FILLS,
        "marks": symbols.MARKS,
        "roomy": symbols.ROOMY,
    }
    return f"export const SYMBOLS = {json.dumps(shared)};"


def _graph(grid: Grid) -> dict[str, Any]:
    x, y = bus_positions(grid).T
    levels, level_of = voltage_levels(grid)
    return {
        "title": grid.title,
        "ids": grid.ids,
        "names": [bus.name for bus in grid.buses],
        "aliases": {at: bus.aliases for at, bus in enumerate(grid.buses) if bus.aliases},
        "kv": packed(np.array([bus.kv or np.nan for bus in grid.buses])),
        "x": packed(x),
        "y": packed(y),
        "ends": packed(np.array(list(grid.circuits), np.int64).ravel()),
        "circuits": packed(list(grid.circuits.values())),
        "levels": [level._asdict() for level in levels],
        "levelOf": packed(level_of),
        "transformers": packed(np.array(transformer_edges(grid), np.int64).ravel()),
        "starPoints": bus_set(grid, grid.star_points),
        "linePoints": bus_set(grid, grid.facts.line_points),
        "facts": _facts(grid),
    }


def _facts(grid: Grid) -> dict[str, Any]:
    facts, capacities = grid.facts, grid.facts.capacities or {}
    # Most substations by rule are called after their one bus, which the browser can say itself.
    pairs = zip(grid.ids, grid.substations, strict=True)
    return {
        "substations": _coded("" if name == bus_title(bus) else name for bus, name in pairs),
        "titles": list(substation_titles(grid, ()).items()),
        "fromFile": packed([bus in facts.substations for bus in grid.ids]),
        "areas": _coded(facts.areas.get(bus, "") for bus in grid.ids),
        "capacities": packed(np.array([capacities.get(bus, 0) for bus in grid.ids], float)),
        "dcTerminals": bus_set(grid, facts.dc_terminals or ()),
    }


def _coded(texts: Iterable[str]) -> dict[str, Any]:
    """Each distinct text once, and for each bus the place of its own."""
    places: dict[str, int] = {}
    codes = [places.setdefault(text, len(places)) for text in texts]
    return {"texts": list(places), "codes": packed(codes)}


def _vis_network(grid: Grid) -> dict[str, Any]:
    """The vis-network script from pyvis's wheel, and the network as that script takes it.

    Importing pyvis would bring in IPython and pandas, and hold up the first screen by seconds.
    """
    script = distribution("pyvis").locate_file("pyvis/lib/vis-9.1.2/vis-network.min.js")
    positions = bus_positions(grid).tolist()
    gestures = "dragNodes", "dragView", "selectable", "zoomView"
    return {
        "script": Path(str(script)).read_text(encoding="utf-8"),
        "nodes": [{"id": bus, "x": x, "y": y} for bus, (x, y) in enumerate(positions)],
        "edges": [
            {"from": low, "to": high} for (low, high), count in grid.circuits.items() if count == 1
        ],
        "options": {
            "autoResize": False,
            "physics": False,
            "layout": {"improvedLayout": False},
            "edges": {"smooth": False, "color": {"inherit": False}},
            "interaction": dict.fromkeys(gestures, False),
        },
    }
