"""The grid and its plan as an inline SVG picture, with a legend."""

from html import escape
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.model import SiteStatus
from pmu_planner.observability import How, Sighting
from pmu_planner.plan import Plan, Status
from pmu_planner.verdict import inner_place

_WIDTH, _MOST_HEIGHT, _MARGIN = 1000, 760, 30
_MOST_LABELS = 150
_MOST_TOOLTIPS = 15_000


class Mark(NamedTuple):
    """Each kind of bus has its own shape, so that the map also works in black and white."""

    meaning: str
    outline: str
    """An SVG path about the origin, about 1 in radius."""


_DISC = "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0z"
# In drawing order: the later ones lie on top.
_MARKS = {
    "bus": Mark("Bus", _DISC),
    "inferred": Mark("Inferred by the rule", _DISC),
    "measured": Mark("Measured by a PMU next to it", _DISC),
    "exempt": Mark("Unobserved, and need not be", "M-1-.4h2v.8h-2z"),
    "unobservable": Mark("Cannot be observed", "M-1.4-1.1h2.8l-1.4 2.6z"),
    "forbidden": Mark("Forbidden", "M-1.5-1.5l3 3m0-3l-3 3"),
    "installed": Mark("Installed PMU", "M0-2l2 3.4h-4z"),
    "pinned": Mark("Pinned PMU", "M0-2l2 2l-2 2l-2-2z"),
    "chosen": Mark("Chosen PMU", "M-1.5-1.5h3v3h-3z"),
}


def svg_map(plan: Plan, positions: Floats | None = None) -> str:
    """An HTML figure, styled by the classes of `report.css`."""
    grid = plan.problem.grid
    if positions is None:
        from pmu_planner.layout import bus_positions

        positions = bus_positions(grid)
    points, height = _fit(np.asarray(positions, float))
    places = [f"{x:.1f} {y:.1f}" for x, y in points.tolist()]
    radius = float(np.clip(65 / np.sqrt(len(places)), 0.5, 8))
    sightings = dict(plan.observation.items()) if plan.status is not Status.INFEASIBLE else {}
    marked = _buses_by_mark(plan, sightings)
    shapes = (
        f'<path id="{kind}" class="{kind}" d="{_MARKS[kind].outline}" '
        f'transform="scale({radius:.2f})"/>'
        for kind in marked
    )
    thickness = max(radius / 5, min(radius / 2, 0.6))
    edges = "".join(f"M{places[one]}L{places[other]}" for one, other in grid.circuits)
    parts = [
        f'<figure>\n<svg viewBox="0 0 {_WIDTH} {height:.0f}" role="img" '
        'aria-label="Map of the grid and its PMUs">',
        f"<defs>{''.join(shapes)}</defs>",
        f'<path class="branches" stroke-width="{thickness:.2f}" d="{edges}"/>',
    ]
    for kind, buses in marked.items():
        for bus in buses:
            tooltip = _tooltip(plan, bus, kind, sightings) if len(places) <= _MOST_TOOLTIPS else ""
            parts.append(
                f'<use href="#{kind}" transform="translate({places[bus]})">{tooltip}</use>'
            )
    return "\n".join(
        [*parts, *_labels(plan, points, radius), "</svg>", _legend(marked), "</figure>"]
    )


def _fit(positions: Floats) -> tuple[Floats, float]:
    """The positions scaled and centred in the picture, and the picture's height."""
    shifted = positions - positions.min(axis=0)
    extent = shifted.max(axis=0)
    room = np.array([_WIDTH, _MOST_HEIGHT]) - 2 * _MARGIN
    # A handful of buses spread over a whole page is harder to read, not easier.
    room = np.minimum(room, 130 * np.sqrt(len(positions)))
    scale = (room / np.maximum(extent, 1e-9)).min()
    width, height = extent * scale
    return shifted * scale + [(_WIDTH - width) / 2, _MARGIN], height + 2 * _MARGIN


def _buses_by_mark(plan: Plan, sightings: dict[str, Sighting]) -> dict[str, list[int]]:
    problem = plan.problem
    unobservable = set(plan.conflict.unobservable if plan.conflict else ())
    marked: dict[str, list[int]] = {kind: [] for kind in _MARKS}
    for index, bus in enumerate(problem.grid.ids):
        status, seen = problem.status_of(bus), sightings.get(bus)
        if status is SiteStatus.FORBIDDEN:
            marked["forbidden"].append(index)
        if bus in unobservable:
            kind = "unobservable"
        elif status in (SiteStatus.PINNED, SiteStatus.INSTALLED):
            kind = status.value
        elif seen:
            kind = {How.PMU: "chosen", How.DOMINATION: "measured"}.get(seen.how, "inferred")
        else:
            kind = "bus" if plan.status is Status.INFEASIBLE else "exempt"
        marked[kind].append(index)
    return {kind: buses for kind, buses in marked.items() if buses}


def _tooltip(plan: Plan, index: int, kind: str, sightings: dict[str, Sighting]) -> str:
    bus = plan.problem.grid.buses[index]
    lines = [f"Bus {bus.id}", bus.name, f"{bus.kv:g} kV" if bus.kv else "", _MARKS[kind].meaning]
    lines.append(inner_place(plan.problem.grid, bus.id).capitalize())
    if (seen := sightings.get(bus.id)) and seen.step:
        lines.append(f"Step {seen.step}, from bus {seen.by}")
    text = "\n".join(filter(None, lines))
    return f"<title>{escape(text)}</title>"


def _labels(plan: Plan, points: Floats, radius: float) -> list[str]:
    """Every bus is labelled on a small grid, and the PMUs alone on a larger one."""
    grid = plan.problem.grid
    pmus = set(grid.indices(plan.pmus))
    labelled = range(len(points)) if len(points) <= _MOST_LABELS else sorted(pmus)
    if len(labelled) > _MOST_LABELS:
        return []
    labels = []
    for bus in labelled:
        x, y = points[bus]
        style, reach = (' class="pmu"', 2.1) if bus in pmus else ("", 1.4)
        place = f'x="{x:.1f}" y="{y - reach * radius - 1:.1f}"'
        labels.append(f"<text{style} {place}>{escape(grid.ids[bus])}</text>")
    return labels


def _legend(marked: dict[str, list[int]]) -> str:
    entries = (
        f'<span><svg viewBox="-2.4 -2.4 4.8 4.8"><path class="{kind}" d="{_MARKS[kind].outline}"/>'
        f"</svg>{_MARKS[kind].meaning} ({len(buses):,})</span>"
        for kind, buses in reversed(marked.items())
    )
    return f"<figcaption>{''.join(entries)}</figcaption>"
