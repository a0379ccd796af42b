// The curve of buses observed. It stands on the player's slider, and fills up to the step on show.

import { part } from "./dom.js";

/** `step` is null for the result. The picture's own units are percent of its width and height. */
export function showCurve(root, { seen, needed }, step) {
  const now = step ?? seen.length - 1;
  const points = seen.map((count, at) => [
    (100 * at) / Math.max(seen.length - 1, 1),
    100 - (100 * count) / Math.max(needed, 1),
  ]);
  const [past, here] = [points.slice(0, now + 1).join(" "), points[now]];
  const shapes = {
    whole: `M${points.join(" ")}`,
    filled: `M0,100 ${past} V100z`,
    past: `M${past}`,
    now: `M${here}h0`,
  };
  for (const [name, d] of Object.entries(shapes)) part(root, `curve-${name}`).setAttribute("d", d);
  part(root, "curve").ariaLabel = `Buses observed by step ${now}: ${seen[now]} of ${needed}`;
}
