// What each kind of bus and each mark looks like. No two differ by colour alone.
//
// A glyph is a list of parts, painted in order. A part has a shape, a size and an offset in bus
// radii, and a fill or a stroke that names a colour of the theme. A part marked `detail` is left
// out when the bus is too small to show it.

const spot = (fill, size) => ({ shape: "circle", size, fill, detail: true });

/** A bus's fill tells how it is observed. Its shape tells what kind of bus it is. */
export const FILLS = {
  outside: (shape) => [{ shape, size: 0.55, fill: "faint" }],
  low: (shape) => [{ shape, size: 0.6, fill: "paper", stroke: "edge" }],
  plain: (shape) => [{ shape, size: 0.85, fill: "grey" }],
  waiting: (shape) => [{ shape, size: 0.8, fill: "paper", stroke: "grey", far: "edge" }],
  inferred: (shape) => [
    { shape, size: 0.9, fill: "tint", stroke: "teal", far: "teal" },
    spot("teal", 0.28),
  ],
  measured: (shape) => [{ shape, size: 1, fill: "teal" }],
  unobserved: (shape) => [{ shape, size: 0.9, fill: "paper", stroke: "red", weight: 1.4 }],
};

export const shaded = (shape, fill) => [{ shape, size: 1.1, fill, stroke: "grey", weight: 0.5 }];

const badge = (shape, colour) => {
  const corner = { dx: 1.55, dy: -1.55, detail: true };
  return [
    { shape: "circle", size: 0.8, fill: colour, ...corner },
    { shape, size: 0.45, stroke: "paper", ...corner },
  ];
};

export const MARKS = {
  pmu: [
    { shape: "square", size: 1.5, fill: "paper", detail: true },
    { shape: "square", size: 1.3, fill: "blue" },
    spot("paper", 0.42),
  ],
  several: [
    { shape: "square", size: 1.3, dx: 0.75, dy: -0.75, fill: "paper", stroke: "blue", weight: 1.2 },
    { shape: "square", size: 1.3, fill: "blue" },
  ],
  "injection-meter": [
    { shape: "triangle", size: 0.7, dx: -1.5, dy: 1.5, fill: "ink", stroke: "paper", weight: 0.5 },
  ],
  installed: [{ shape: "square", size: 1.8, stroke: "ink", weight: 1.2 }],
  pinned: [
    { shape: "pin", size: 1.05, dy: -0.6, fill: "purple", stroke: "paper", weight: 0.8 },
    { ...spot("paper", 0.38), dy: -2.7 },
  ],
  forbidden: [
    { shape: "cross", size: 1.15, stroke: "paper", weight: 3.4 },
    { shape: "cross", size: 1.15, stroke: "red", weight: 1.8 },
  ],
  exempt: [{ shape: "circle", size: 1.55, stroke: "grey", dashed: true }],
  added: [{ shape: "square", size: 1.75, stroke: "green", weight: 1.3 }, ...badge("plus", "green")],
  removed: [
    { shape: "square", size: 1.5, stroke: "orange", dashed: true },
    ...badge("minus", "orange"),
  ],
  selected: [{ shape: "circle", size: 2.4, stroke: "ink", weight: 1.5 }],
  hovered: [{ shape: "circle", size: 2, stroke: "ink", alpha: 0.55 }],
  found: [{ shape: "circle", size: 2.8, stroke: "pink", weight: 2 }],
};

export const halo = (colour) => [{ shape: "circle", size: 2.2, fill: colour, alpha: 0.32 }];

export function outline(shape, colour) {
  const size = shape === "square" ? 1.7 : 1.8;
  return [{ shape: shape === "ring" ? "circle" : shape, size, stroke: colour, weight: 1.4 }];
}
