"""The grid and its plan as an inline SVG picture, with a legend."""

from collections import Counter
from collections.abc import Iterator
from html import escape

import numpy as np

from pmu_planner.arrays import Floats
from pmu_planner.model import MeterKind, Problem, SiteStatus
from pmu_planner.observability import How, Sighting
from pmu_planner.plan import Plan, Status
from pmu_planner.reports.svg_glyphs import svg_glyph
from pmu_planner.reports.svg_grid import Drawn, Spots, grid_layers, is_roomy
from pmu_planner.reports.symbols import FILLS, MARKS
from pmu_planner.verdict import inner_place
from pmu_planner.wording import bus_title, counted, the_bus

_WIDTH, _MOST_HEIGHT, _MARGIN = 1000, 760, 30
_MOST_LABELS = 150
_MOST_TOOLTIPS = 15_000

_KINDS = {  # In drawing order: the later ones lie on top.
    "plant": ("Plant", MARKS["plant"]),
    "outside": ("Outside the study area", FILLS["outside"]),
    "bus": ("Bus", FILLS["plain"]),
    "exempt": ("Unobserved, and need not be", FILLS["waiting"]),
    "inferred": ("Inferred", FILLS["inferred"]),
    "measured": ("Measured", FILLS["measured"]),
    "unobservable": ("Cannot be observed", FILLS["unobserved"]),
    "several": ("Several PMUs", MARKS["several"]),
    "chosen": ("Chosen PMU", MARKS["pmu"]),
    "installed": ("Installed PMU", MARKS["pmu"] + MARKS["installed"]),
    "pinned": ("Pinned PMU", MARKS["pmu"] + MARKS["pinned"]),
    "injection-meter": ("Injection meter", MARKS["injection-meter"]),
    "forbidden": ("Forbidden", MARKS["forbidden"]),
}
_SHAPES = {"diamond": "Zero injection", "star": "Inside a transformer or line"}
_SAMPLE_SHIFTS = {"plant": "1.8 1.8", "injection-meter": "1.5 -1.5", "pinned": "0 1"}


def svg_map(plan: Plan, positions: Floats | None = None) -> str:
    """An HTML figure with the dashboard's colours and symbols."""
    grid = plan.problem.grid
    if positions is None:
        from pmu_planner.layout import bus_positions

        positions = bus_positions(grid)
    shown = _shown(plan)
    points, height = _fit(np.asarray(positions, float)[shown])
    spots = dict(zip(shown, points, strict=True))
    radius = float(np.clip(65 / np.sqrt(len(spots)), 0.5, 8))
    layers = [*grid_layers(plan, spots, radius), *_bus_layers(plan, spots, radius)]
    parts = [
        f'<figure>\n<svg viewBox="0 0 {_WIDTH} {height:.0f}" role="img" '
        'aria-label="Map of the grid and its PMUs">',
        *(layer.picture for layer in layers),
        *_labels(plan, spots, radius),
        "</svg>",
        _legend(layers, len(grid.buses) - len(shown)),
        "</figure>",
    ]
    return "\n".join(filter(None, parts))


def _shown(plan: Plan) -> list[int]:
    """The study area, and the buses one branch beyond it."""
    grid, outside = plan.problem.grid, plan.problem.scope.outside.mask
    inside = np.flatnonzero(~outside).tolist()
    return sorted({*inside, *(far for bus in inside for far in grid.neighbours[bus])})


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


def _bus_layers(plan: Plan, spots: Spots, radius: float) -> Iterator[Drawn]:
    problem = plan.problem
    sightings = dict(plan.observation.items()) if plan.status is not Status.INFEASIBLE else {}
    marked = _buses_by_kind(plan, sightings, list(spots))
    shapes = {bus: _shape(problem, bus) for bus in spots}
    for shape, meaning in _SHAPES.items():
        if shape in shapes.values():
            yield Drawn("", svg_glyph(FILLS["plain"], shape), meaning)
    for kind, buses in marked.items():
        meaning, glyph = _KINDS[kind]
        if kind == "unobservable" and plan.conflict:
            meaning = plan.conflict.label
        shaped = glyph[0]["shape"] == "bus"
        names: dict[str, str] = {}
        uses = []
        for bus in buses:
            shape = shapes[bus] if shaped else "circle"
            name = names.setdefault(shape, kind if shape == "circle" else f"{kind}-{shape}")
            tip = _tooltip(problem, bus, meaning, sightings) if len(spots) <= _MOST_TOOLTIPS else ""
            place = "{:.1f} {:.1f}".format(*spots[bus])
            uses.append(f'<use href="#{name}" transform="translate({place})">{tip}</use>')
        symbols = "".join(
            f'<g id="{name}" transform="scale({radius:.2f})">{svg_glyph(glyph, shape)}</g>'
            for shape, name in names.items()
        )
        shift = _SAMPLE_SHIFTS.get(kind, "0")
        sample = f'<g transform="scale(1.15) translate({shift})">{svg_glyph(glyph)}</g>'
        picture = "\n".join([f"<defs>{symbols}</defs>", *uses])
        yield Drawn(picture, sample, f"{meaning} ({len(buses):,})")


def _shape(problem: Problem, index: int) -> str:
    bus = problem.grid.ids[index]
    if bus in problem.grid.internal_buses:
        return "star"
    counts = problem.rule.uses_zero_injection and bus in problem.zero_injection
    return "diamond" if counts else "circle"


def _buses_by_kind(
    plan: Plan, sightings: dict[str, Sighting], shown: list[int]
) -> dict[str, list[int]]:
    problem = plan.problem
    unobservable = set(plan.conflict.unobservable if plan.conflict else ())
    capacities = (problem.grid.facts.capacities or {}) if is_roomy(problem) else {}
    devices = Counter(device.bus for device in plan.devices)
    extras = {
        "plant": {bus for bus, size in capacities.items() if size > 0} - problem.scope.outside.ids,
        "several": {bus for bus, count in devices.items() if count > 1},
        "injection-meter": {meter.bus for meter in problem.meters_of(MeterKind.INJECTION)},
        "forbidden": problem.forbidden,
    }
    marked: dict[str, list[int]] = {kind: [] for kind in _KINDS}
    for index, bus in zip(shown, problem.grid.ids_of(shown), strict=True):
        status, seen = problem.status_of(bus), sightings.get(bus)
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
        for one in (kind, *(extra for extra, buses in extras.items() if bus in buses)):
            marked[one].append(index)
    return {kind: buses for kind, buses in marked.items() if buses}


def _tooltip(problem: Problem, index: int, meaning: str, sightings: dict[str, Sighting]) -> str:
    bus = problem.grid.buses[index]
    title, name = bus_title(bus.id), bus.name if bus.name != bus.id else ""
    lines = [title, name, f"{bus.kv:g} kV" if bus.kv else "", meaning]
    lines.append(inner_place(problem.grid, bus.id).capitalize())
    if (seen := sightings.get(bus.id)) and seen.step:
        lines.append(f"Step {seen.step}, from {the_bus(seen.by)}")
    text = "\n".join(filter(None, lines))
    return f"<title>{escape(text)}</title>"


def _labels(plan: Plan, spots: Spots, radius: float) -> Iterator[str]:
    """Every bus but a star point is labelled on a small grid, and the PMUs on a larger one."""
    grid = plan.problem.grid
    pmus = spots.keys() & grid.indices(plan.pmus)
    labelled = list(spots) if len(spots) <= _MOST_LABELS else sorted(pmus)
    for bus in labelled if len(labelled) <= _MOST_LABELS else ():
        if not grid.buses[bus].star_point:
            x, y = spots[bus]
            # Below the bus, since pins and plants stand above it.
            style, drop = (' class="pmu"', 1.8 * radius + 11) if bus in pmus else ("", radius + 11)
            yield f'<text{style} x="{x:.1f}" y="{y + drop:.1f}">{escape(grid.ids[bus])}</text>'


def _legend(layers: list[Drawn], hidden: int) -> str:
    """The plan first, and then the grid under it."""
    entries = [
        f'<span><svg viewBox="-2.4 -2.4 4.8 4.8">{sample}</svg>{meaning}</span>'
        for _, sample, meaning in reversed(layers)
        if meaning
    ]
    if hidden:
        entries.append(f"<span>Not drawn: {counted(hidden, 'bus')} further outside</span>")
    return f"<figcaption>{''.join(entries)}</figcaption>"
