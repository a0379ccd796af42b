"""The grid and its plan as an inline SVG picture, with a legend."""

from collections import Counter
from collections.abc import Iterator
from html import escape

import numpy as np

from pmu_planner.arrays import Floats, Mask
from pmu_planner.model import MeterKind, Problem, SiteStatus
from pmu_planner.observability import How, Sighting
from pmu_planner.plan import Plan, Status
from pmu_planner.reports.map_labels import Label, Obstacles, Placed, place_labels, svg_labels
from pmu_planner.reports.svg_glyphs import svg_glyph
from pmu_planner.reports.svg_grid import Drawn, Spots, grid_layers, is_roomy
from pmu_planner.reports.symbols import FILLS, MARKS, ROOMY
from pmu_planner.verdict import inner_place
from pmu_planner.wording import amount, bus_title, counted, says_bus, the_bus

_WIDTH, _MARGIN = 1000, 35
_HEIGHT, _UPRIGHT_HEIGHT = 760, 1200
"""The most. The second fills a page of A4 or Letter, with the legend."""
_FEW_BUSES = 150
"""Up to so many, each bus is labelled."""
_MOST_LABELS = 300
_EVENNESS = 0.7
_LABEL_ROOM = (125, 62)
_MOST_SPREAD, _SPREADING_ROUNDS = 800, 30
_LABEL_SIZE = 14.5
"""About 7 points on paper."""
_MOST_TOOLTIPS = 15_000

_KINDS = {  # In drawing order: the later ones lie on top.
    "plant": ("Plant", MARKS["plant"]),
    "outside": ("Outside the study area", FILLS["outside"]),
    "low": ("Need not be observed", FILLS["low"]),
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


def svg_map(plan: Plan, positions: Floats | None = None, *, upright: bool = False) -> str:
    """An HTML figure with the dashboard's colours and symbols.

    With `upright`, a large map fills a printed page. For that it is turned and spread, unless
    it follows coordinates or the given `positions`.
    """
    from pmu_planner.layout import area_positions, follows_coordinates

    grid, shown = plan.problem.grid, _shown(plan)
    is_large, remarks = len(shown) > ROOMY, []
    if hidden := len(grid.buses) - len(shown):
        remarks.append(f"Not drawn: {counted(hidden, 'bus')} further outside.")
    if is_large and (idle := _idle_leaves(plan, shown)) and len(idle) < len(shown):
        shown = [bus for bus in shown if bus not in idle]
        low = f"{counted(len(idle), 'radial bus')} below {amount(plan.problem.min_kv or 0)} kV"
        remarks = [f"{remarks[0][:-1]}, and {low}." if remarks else f"Not drawn: {low}."]
    is_schematic = positions is None and not follows_coordinates(grid, shown)
    points = np.asarray(area_positions(plan.problem) if positions is None else positions, float)
    points, most_height = points[shown], _HEIGHT
    if upright and is_large:
        points, most_height = _upright(points) if is_schematic else points, _UPRIGHT_HEIGHT
    points, height = _fit(points, most_height)
    if upright and is_large and is_schematic:
        is_named = grid.mask(plan.pmus)[shown]
        points = _with_room_for_labels(points, is_named, height)
    spots = dict(zip(shown, points, strict=True))
    radius = float(np.clip(90 * np.sqrt(height / _HEIGHT / len(spots)), 0.5, 8))
    layers = [*grid_layers(plan, spots, radius), *_bus_layers(plan, spots, radius)]
    labels, on_labels = _labels(plan, spots, radius, height)
    remarks = ["The counts are of buses.", on_labels, *remarks]
    if is_schematic:
        remarks.append("The layout is schematic, not geographic.")
    parts = [
        f'<figure>\n<svg viewBox="0 0 {_WIDTH} {height:.0f}" role="img" stroke-linecap="round" '
        'stroke-linejoin="round" aria-label="Map of the grid and its PMUs">',
        *(layer.picture for layer in layers),
        *svg_labels(labels),
        "</svg>",
        _legend(layers, " ".join(filter(None, remarks))),
        "</figure>",
    ]
    return "\n".join(filter(None, parts))


def _shown(plan: Plan) -> list[int]:
    """The study area, and the buses one branch beyond it."""
    grid, outside = plan.problem.grid, plan.problem.scope.outside.mask
    inside = np.flatnonzero(~outside).tolist()
    return sorted({*inside, *(far for bus in inside for far in grid.neighbours[bus])})


def _idle_leaves(plan: Plan, shown: list[int]) -> set[int]:
    """Buses below the lowest voltage that have one neighbour and no part in the plan."""
    problem, grid = plan.problem, plan.problem.grid
    idle = problem.scope.unneeded.ids - problem.scope.closed.ids - problem.forbidden
    idle -= {*plan.pmus, *problem.fixed}
    return {bus for bus in shown if grid.ids[bus] in idle and len(grid.neighbours[bus]) <= 1}


def _upright(points: Floats) -> Floats:
    """With the longer side down the page, and spread towards an even density along each side."""
    if np.ptp(points[:, 0]) > np.ptp(points[:, 1]):
        points = points[:, ::-1] * [-1, 1]
    shares = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)
    ranks = shares.argsort(axis=0, kind="stable").argsort(axis=0) / max(len(points) - 1, 1)
    page = np.array([_WIDTH, _UPRIGHT_HEIGHT]) - 2 * _MARGIN
    return (_EVENNESS * ranks + (1 - _EVENNESS) * shares) * page


def _with_room_for_labels(points: Floats, is_named: Mask, height: float) -> Floats:
    """Buses pushed apart, until each named one has about a label's width and height to itself."""
    if len(points) > _MOST_SPREAD or is_named.sum() > _MOST_LABELS:
        return points
    both, either = np.outer(is_named, is_named), is_named[:, None] | is_named
    room = np.where(both[..., None], _LABEL_ROOM, np.where(either, 30, 18)[..., None])
    for _ in range(_SPREADING_ROUNDS):
        apart = points[:, None] - points
        distance = np.linalg.norm(apart / room, axis=2, keepdims=True)
        pushes = apart * np.maximum(1 - distance, 0) / np.maximum(distance, 0.05)
        points = np.clip(
            points + 0.25 * pushes.sum(axis=1), _MARGIN, [_WIDTH - _MARGIN, height - _MARGIN]
        )
    return points


def _fit(positions: Floats, most_height: float) -> tuple[Floats, float]:
    """The positions scaled and centred in the picture, and the picture's height."""
    shifted = positions - positions.min(axis=0)
    extent = shifted.max(axis=0)
    room = np.array([_WIDTH, most_height]) - 2 * _MARGIN
    # A handful of buses spread over a whole page is harder to read, not easier.
    room = np.minimum(room, 170 * np.sqrt(len(positions)))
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
    devices = Counter(device.bus for device in plan.devices)
    low = problem.scope.unneeded.ids - problem.scope.closed.ids
    extras = {
        "plant": _plants(problem),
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
        elif bus in low and bus not in devices:
            kind = "low"
        elif seen:
            kind = {How.PMU: "chosen", How.DOMINATION: "measured"}.get(seen.how, "inferred")
        else:
            kind = "bus" if plan.status is Status.INFEASIBLE else "exempt"
        for one in (kind, *(extra for extra, buses in extras.items() if bus in buses)):
            marked[one].append(index)
    return {kind: buses for kind, buses in marked.items() if buses}


def _plants(problem: Problem) -> set[str]:
    """The buses that are marked as plants, above and to the left."""
    capacities = (problem.grid.facts.capacities or {}) if is_roomy(problem) else {}
    return {bus for bus, size in capacities.items() if size > 0} - problem.scope.outside.ids


def _tooltip(problem: Problem, index: int, meaning: str, sightings: dict[str, Sighting]) -> str:
    bus = problem.grid.buses[index]
    title, name = bus_title(bus.id), bus.name if bus.name != bus.id else ""
    lines = [title, name, f"{bus.kv:g} kV" if bus.kv else "", meaning]
    lines.append(inner_place(problem.grid, bus.id).capitalize())
    if (seen := sightings.get(bus.id)) and seen.step:
        lines.append(f"Step {seen.step}, from {the_bus(seen.by)}")
    text = "\n".join(filter(None, lines))
    return f"<title>{escape(text)}</title>"


def _labels(plan: Plan, spots: Spots, radius: float, height: float) -> tuple[list[Placed], str]:
    """The labels that have room, and a sentence on them for the legend."""
    problem, grid = plan.problem, plan.problem.grid
    marked = plan.conflict.unobservable if plan.conflict else plan.pmus
    chief = [bus for bus in grid.indices(marked) if bus in spots]
    strong = _chief_labels(problem, chief, by_substation=not plan.conflict)
    if len(strong) > _MOST_LABELS:
        return [], "There is no room for labels."
    clearance = 1.7 * radius

    def clearance_at(bus: int) -> float:
        return clearance if bus in chief or grid.ids[bus] in problem.forbidden else radius

    labels = [Label(text, spots[bus], clearance, _LABEL_SIZE, True) for bus, text in strong.items()]
    if len(spots) <= _FEW_BUSES:
        labels += [
            Label(grid.ids[bus], spot, clearance_at(bus), 0.9 * _LABEL_SIZE, False)
            for bus, spot in spots.items()
            if strong.get(bus) != grid.ids[bus] and not grid.buses[bus].star_point
        ]
    marks = np.array([spots[bus] for bus in chief]).reshape(-1, 2)
    edges = [(spots[a], spots[b]) for a, b in grid.circuits if a in spots and b in spots]
    ends = np.array(edges).reshape(-1, 2, 2)
    plants = spots.keys() & grid.indices(_plants(problem))
    obstacles = Obstacles(
        np.hstack([marks - clearance, marks + clearance]),
        np.array([*spots.values(), *(spots[bus] - 2 * radius for bus in plants)]),
        np.linspace(ends[:, 0], ends[:, 1], 8)[1:-1].reshape(-1, 2),
    )
    placed = place_labels(labels, obstacles, (_WIDTH, height))
    named = any(text != grid.ids[bus] for bus, text in strong.items())
    remark = "Names are those of the substations with a PMU." * named
    if missing := len(labels) - len(placed):
        remark += f" {counted(missing, 'label')} left out for lack of room."
    return placed, remark.strip()


def _chief_labels(problem: Problem, buses: list[int], by_substation: bool) -> dict[int, str]:
    """The title of each bus's substation, or the bus's id if that has no name.

    Where the map shades each substation, its title is given once.
    """
    labels, named = {}, set()
    for bus in buses:
        title = problem.substation_title(problem.bus_substations[bus])
        if not by_substation or says_bus(title):
            labels[bus] = problem.grid.ids[bus]
        elif title not in named or not is_roomy(problem):
            labels[bus] = title
            named.add(title)
    return labels


def _legend(layers: list[Drawn], remark: str) -> str:
    """The plan first, and then the grid under it."""
    entries = [
        f'<span><svg viewBox="-2.4 -2.4 4.8 4.8">{sample}</svg>{meaning}</span>'
        for _, sample, meaning in reversed(layers)
        if meaning
    ]
    entries += [f"<span>{remark}</span>"] * bool(remark)
    return f"<figcaption>{''.join(entries)}</figcaption>"
