// The glyphs of `reports/symbols.py`, which reach the browser as symbols.js, and those made to order.

import { SYMBOLS } from "./symbols.js";

export const MARKS = SYMBOLS.marks;

const shaped = (glyph) => (shape) =>
  glyph.map((part) => (part.shape === "bus" ? { ...part, shape } : part));

/** A bus's fill tells how it is observed. Its shape tells what kind of bus it is. */
export const FILLS = Object.fromEntries(
  Object.entries(SYMBOLS.fills).map(([name, glyph]) => [name, shaped(glyph)]),
);

export const shaded = (shape, fill) => [{ shape, size: 1.1, fill, stroke: "grey", weight: 0.5 }];

export const halo = (colour) => [{ shape: "circle", size: 2.2, fill: colour, alpha: 0.32 }];

export function outline(shape, colour) {
  const size = shape === "square" ? 1.7 : 1.8;
  return [{ shape: shape === "ring" ? "circle" : shape, size, stroke: colour, weight: 1.4 }];
}

/** For the legend: the parts of a mark that stands beside its bus, moved to the middle. */
export const centred = (parts) => parts.map((part) => ({ ...part, dx: 0, dy: 0 }));
