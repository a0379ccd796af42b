// Outlines, each added to the current path round the point (x, y) with a radius of about r.

import { SYMBOLS } from "./symbols.js";

const outline = (lines) => (path, x, y, r) => {
  for (const line of lines) {
    path.moveTo(x + r * line[0][0], y + r * line[0][1]);
    for (let at = 1; at < line.length; at++) path.lineTo(x + r * line[at][0], y + r * line[at][1]);
  }
};

export const SHAPES = {
  circle(path, x, y, r) {
    path.moveTo(x + r, y);
    path.arc(x, y, r, 0, 2 * Math.PI);
  },
  square(path, x, y, r) {
    if (r < 3) path.rect(x - r, y - r, 2 * r, 2 * r);
    else path.roundRect(x - r, y - r, 2 * r, 2 * r, 0.28 * r);
  },
};
for (const [name, lines] of Object.entries(SYMBOLS.outlines)) SHAPES[name] = outline(lines);
