"""The grid and its plan as an inline SVG picture, with a legend."""

from html import escape
from typing import NamedTuple

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.model import SiteStatus
from pmu_planner.observability import How, Sighting
from pmu_planner.plan import Plan, Status
from pmu_planner.verdict import inner_place
from pmu_planner.wording import counted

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
    "outside": Mark("Outside the study area", _DISC),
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
    shown = _shown(plan)
    points, height = _fit(np.asarray(positions, float)[shown])
    spots = dict(zip(shown, points, strict=True))
    places = {bus: f"{x:.1f} {y:.1f}" for bus, (x, y) in zip(shown, points.tolist(), strict=True)}
    radius = float(np.clip(65 / np.sqrt(len(places)), 0.5, 8))
    sightings = dict(plan.observation.items()) if plan.status is not Status.INFEASIBLE else {}
    marked = _buses_by_mark(plan, sightings, shown)
    shapes = (
        f'<path id="{kind}" class="{kind}" d="{_MARKS[kind].outline}" '
        f'transform="scale({radius:.2f})"/>'
        for kind in marked
    )
    thickness = max(radius / 5, min(radius / 2, 0.6))
    drawn = (edge for edge in grid.circuits if edge[0] in places and edge[1] in places)
    edges = "".join(f"M{places[one]}L{places[other]}" for one, other in drawn)
    wires = _wired_ends(plan, spots, radius)
    parts = [
        f'<figure>\n<svg viewBox="0 0 {_WIDTH} {height:.0f}" role="img" '
        'aria-label="Map of the grid and its PMUs">',
        f"<defs>{''.join(shapes)}</defs>",
        f'<path class="branches" stroke-width="{thickness:.2f}" d="{edges}"/>',
    ]
    if wires:
        width = f"{3 * thickness:.2f}"
        parts.append(f'<path class="branches wired" stroke-width="{width}" d="{wires}"/>')
    for kind, buses in marked.items():
        for bus in buses:
            tooltip = _tooltip(plan, bus, kind, sightings) if len(places) <= _MOST_TOOLTIPS else ""
            parts.append(
                f'<use href="#{kind}" transform="translate({places[bus]})">{tooltip}</use>'
            )
    legend = _legend(plan, marked, bool(wires), len(grid.buses) - len(shown))
    return "\n".join([*parts, *_labels(plan, spots, radius), "</svg>", legend, "</figure>"])


def _shown(plan: Plan) -> list[int]:
    """The study area, and the buses one branch beyond it."""
    grid, outside = plan.problem.grid, plan.problem.scope.outside.mask
    inside = np.flatnonzero(~outside).tolist()
    return sorted({*inside, *(far for bus in inside for far in grid.neighbours[bus])})


def _wired_ends(plan: Plan, spots: dict[int, Floats], radius: float) -> str:
    """A stub from each PMU along the branches that it reads, unless all PMUs read every branch."""
    problem, grid = plan.problem, plan.problem.grid
    if problem.channels is None and all(device.circuits is None for device in plan.devices):
        return ""
    stubs = []
    for device in plan.devices:
        near = grid.index(device.bus)
        for far in dict.fromkeys(grid.indices(device.currents(grid))):
            if near in spots and far in spots:
                way = spots[far] - spots[near]
                way *= min(0.45, 5 * radius / max(float(np.hypot(*way)), 1e-9))
                stubs.append("M{:.1f} {:.1f}l{:.1f} {:.1f}".format(*spots[near], *way))
    return "".join(stubs)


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


def _buses_by_mark(
    plan: Plan, sightings: dict[str, Sighting], shown: list[int]
) -> dict[str, list[int]]:
    problem = plan.problem
    unobservable = set(plan.conflict.unobservable if plan.conflict else ())
    marked: dict[str, list[int]] = {kind: [] for kind in _MARKS}
    for index, bus in zip(shown, problem.grid.ids_of(shown), strict=True):
        status, seen = problem.status_of(bus), sightings.get(bus)
        if status is SiteStatus.FORBIDDEN:
            marked["forbidden"].append(index)
        if bus in unobservable:
            kind = "unobservable"
        elif status in (SiteStatus.PINNED, SiteStatus.INSTALLED):
            kind = status.value
        elif bus in problem.scope.outside.ids:
            kind = "outside"
        elif seen:
            kind = {How.PMU: "chosen", How.DOMINATION: "measured"}.get(seen.how, "inferred")
        else:
            kind = "bus" if plan.status is Status.INFEASIBLE else "exempt"
        marked[kind].append(index)
    return {kind: buses for kind, buses in marked.items() if buses}


def _tooltip(plan: Plan, index: int, kind: str, sightings: dict[str, Sighting]) -> str:
    bus = plan.problem.grid.buses[index]
    lines = [f"Bus {bus.id}", bus.name, f"{bus.kv:g} kV" if bus.kv else "", _meaning(plan, kind)]
    lines.append(inner_place(plan.problem.grid, bus.id).capitalize())
    if (seen := sightings.get(bus.id)) and seen.step:
        lines.append(f"Step {seen.step}, from bus {seen.by}")
    text = "\n".join(filter(None, lines))
    return f"<title>{escape(text)}</title>"


def _labels(plan: Plan, points: dict[int, Floats], radius: float) -> list[str]:
    """Every bus is labelled on a small grid, and the PMUs alone on a larger one."""
    grid = plan.problem.grid
    pmus = points.keys() & grid.indices(plan.pmus)
    labelled = list(points) if len(points) <= _MOST_LABELS else sorted(pmus)
    if len(labelled) > _MOST_LABELS:
        return []
    labels = []
    for bus in labelled:
        x, y = points[bus]
        style, reach = (' class="pmu"', 2.1) if bus in pmus else ("", 1.4)
        place = f'x="{x:.1f}" y="{y - reach * radius - 1:.1f}"'
        labels.append(f"<text{style} {place}>{escape(grid.ids[bus])}</text>")
    return labels


def _meaning(plan: Plan, kind: str) -> str:
    if kind == "unobservable" and plan.conflict:
        return plan.conflict.label
    metered = kind == "inferred" and plan.problem.meters
    return _MARKS[kind].meaning + (" or from meters" if metered else "")


def _legend(plan: Plan, marked: dict[str, list[int]], wires: bool, hidden: int) -> str:
    entries = [
        f'<span><svg viewBox="-2.4 -2.4 4.8 4.8"><path class="{kind}" d="{_MARKS[kind].outline}"/>'
        f"</svg>{_meaning(plan, kind)} ({len(buses):,})</span>"
        for kind, buses in reversed(marked.items())
    ]
    if wires:
        entries.append(
            '<span><svg viewBox="-2.4 -2.4 4.8 4.8"><path class="branches wired" d="M-2 0h4"/>'
            "</svg>Wired to a channel at this end</span>"
        )
    if plan.count > len(plan.pmus):
        entries.append("<span>A mark may stand for several PMUs at one bus</span>")
    if hidden:
        entries.append(f"<span>Not drawn: {counted(hidden, 'bus')} further outside</span>")
    return f"<figcaption>{''.join(entries)}</figcaption>"
