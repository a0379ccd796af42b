"""What lies under the buses in the report's map: substations, lines and transformers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.model import MeterKind, Problem
from pmu_planner.plan import Plan
from pmu_planner.reports.one_line import transformer_edges, voltage_levels
from pmu_planner.reports.svg_glyphs import PAINTS, svg_glyph
from pmu_planner.reports.symbols import MARKS, ROOMY

Spots = dict[int, Floats]
"""Where each bus on show is."""

_DETAILED = 3
"""The radius of a bus from which there is room for transformers."""


class Drawn(NamedTuple):
    picture: str
    sample: str
    """For the legend: about the origin, in bus radii."""
    meaning: str


def grid_layers(plan: Plan, spots: Spots, radius: float) -> Iterator[Drawn]:
    """From the bottom up."""
    problem = plan.problem
    width = max(radius / 5, min(radius / 2, 0.6))
    if is_roomy(problem):
        yield from _substations(problem, spots, radius)
    yield from _lines(problem, spots, width)
    if radius >= _DETAILED:
        yield from _transformers(problem, spots, radius)
    if wires := "".join(_wired_ends(plan, spots, radius)):
        stub = _path("M-2 0h4", "blue", 0.7)
        yield Drawn(_path(wires, "blue", 2.7 * width, "wired"), stub, "Wired end")
    if bars := "".join(_flow_meters(problem, spots, radius)):
        sample = _path("M-2 0h4", "edge", 0.3) + _path("M0-1v2", "ink", 0.5)
        yield Drawn(_path(bars, "ink", 2 * width), sample, "Flow meter")


def is_roomy(problem: Problem) -> bool:
    return len(problem.grid.buses) - len(problem.scope.outside.ids) <= ROOMY


def _path(outline: str, colour: str, width: float, kind: str = "") -> str:
    paint = f'fill="none" stroke="{PAINTS[colour]}" stroke-width="{width:.2f}"'
    named = f' class="{kind}"' if kind else ""
    return f'<path{named} {paint} d="{outline}"/>'


def _segments(pairs: Iterable[tuple[Floats, Floats]]) -> str:
    return "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*one, *other) for one, other in pairs)


def _way(start: Floats, end: Floats) -> tuple[Floats, float]:
    """The unit vector from one point to another, and their distance."""
    length = max(float(np.hypot(*(end - start))), 1e-9)
    return (end - start) / length, length


def _substations(problem: Problem, spots: Spots, radius: float) -> Iterator[Drawn]:
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial.distance import cdist

    grid, members = problem.grid, defaultdict(list)
    for bus, spot in spots.items():
        members[problem.substations.get(grid.ids[bus], grid.substations[bus])].append(spot)
    groups = [group for group in members.values() if len(group) > 1]
    if groups:
        links = _segments(
            (group[one], group[other])
            for group in groups
            for one, other in zip(
                *minimum_spanning_tree(cdist(group, group)).nonzero(), strict=True
            )
        )
        yield Drawn(_path(links, "yard", 3.8 * radius), _path("M-1 0h2", "yard", 3), "Substation")


def _lines(problem: Problem, spots: Spots, width: float) -> Iterator[Drawn]:
    levels, level_of = voltage_levels(problem.grid)
    by_level: dict[int, list[tuple[Floats, Floats]]] = defaultdict(list)
    doubled = False
    for (one, other), circuits in problem.grid.circuits.items():
        if one not in spots or other not in spots:
            continue
        place, start, end = max(level_of[one], level_of[other]), spots[one], spots[other]
        if circuits == 1:
            by_level[place].append((start, end))
        else:
            doubled = True
            aside = (
                _way(start, end)[0][::-1] * [1, -1] * width * max(0.8 * levels[place].weight, 1.3)
            )
            by_level[place] += [(start + aside, end + aside), (start - aside, end - aside)]
    for place in sorted(by_level, reverse=True):
        label, _, colour, weight = levels[place]
        lines = _path(_segments(by_level[place]), colour, width * weight)
        named = levels[0].lowest is not None
        yield Drawn(lines, _path("M-2 0h4", colour, 0.35 * weight), label if named else "")
    if doubled:
        yield Drawn("", _path("M-2-.5h4M-2 .5h4", "grey", 0.3), "Parallel circuits")


def _transformers(problem: Problem, spots: Spots, radius: float) -> Iterator[Drawn]:
    uses = []
    for one, other in transformer_edges(problem.grid):
        if one in spots and other in spots:
            (right, down), length = _way(spots[one], spots[other])
            size = min(radius, max(length / 2 - radius, radius / 2))
            x, y = (spots[one] + spots[other]) / 2
            turn = " ".join(f"{size * part:.2f}" for part in (right, down, -down, right))
            uses.append(f'<use href="#transformer" transform="matrix({turn} {x:.1f} {y:.1f})"/>')
    if uses:
        glyph = svg_glyph(MARKS["transformer"])
        picture = f'<defs><g id="transformer">{glyph}</g></defs>{"".join(uses)}'
        yield Drawn(picture, f'<g transform="scale(2)">{glyph}</g>', "Transformer")


def _wired_ends(plan: Plan, spots: Spots, radius: float) -> Iterator[str]:
    """A stub from each PMU along the branches that it reads, unless all PMUs read every branch."""
    problem, grid = plan.problem, plan.problem.grid
    if problem.channels is None and all(device.circuits is None for device in plan.devices):
        return
    for device in plan.devices:
        near = grid.index(device.bus)
        for far in dict.fromkeys(grid.indices(device.currents(grid))):
            if near in spots and far in spots:
                way, length = _way(spots[near], spots[far])
                yield _segments([(spots[near], spots[near] + way * min(0.45 * length, 4 * radius))])


def _flow_meters(problem: Problem, spots: Spots, radius: float) -> Iterator[str]:
    for meter in problem.meters_of(MeterKind.FLOW):
        near, far = problem.grid.indices([meter.bus, str(meter.to)])
        if near in spots and far in spots:
            way, length = _way(spots[near], spots[far])
            middle = spots[near] + way * min(0.45 * length, 4 * radius)
            aside = way[::-1] * [1, -1] * 0.8 * radius
            yield _segments([(middle - aside, middle + aside)])
