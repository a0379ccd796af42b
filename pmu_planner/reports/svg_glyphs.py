"""The map's symbols as SVG, in the colours of a light page."""

from pmu_planner.reports.symbols import COLOURS, OUTLINES, Glyph, Part

PAINTS = {name: light for name, (light, _) in COLOURS.items()} | {"paper": "#fff", "ink": "#1c2733"}


def svg_glyph(glyph: Glyph, bus_shape: str = "circle") -> str:
    """About the origin, in bus radii."""
    return "".join(_element(part, bus_shape) for part in glyph)


def _element(part: Part, bus_shape: str) -> str:
    shape = bus_shape if part["shape"] == "bus" else part["shape"]
    size, x, y = part["size"], part.get("dx", 0), part.get("dy", 0)
    if shape == "circle":
        outline = f'circle cx="{x}" cy="{y}" r="{size}"'
    elif shape == "square":
        corner = f'x="{x - size:g}" y="{y - size:g}" rx="{0.28 * size:g}"'
        outline = f'rect {corner} width="{2 * size:g}" height="{2 * size:g}"'
    else:
        lines = (
            " ".join(f"{x + size * right:.2f},{y + size * down:.2f}" for right, down in line)
            for line in OUTLINES[shape]
        )
        outline = f'path d="M{"M".join(lines)}"'
    paint = f'fill="{PAINTS.get(part.get("fill", ""), "none")}"'
    if "stroke" in part:
        width = 0.22 * part.get("weight", 1)
        paint += f' stroke="{PAINTS[part["stroke"]]}" stroke-width="{width:g}"'
        if part.get("dashed"):
            paint += f' stroke-dasharray="{1.5 * width:g} {2.2 * width:g}"'
    return f"<{outline} {paint}/>"
