// Where the buses are drawn: `{x, y, count}`. The picture of a study area has `count` of them, and
// NaN for those further out, which every test of a position then leaves out by itself.

import { clamp, unpacked } from "./arrays.js";
import { amount, busCount } from "./wording.js";

const MOST_STRETCH = 1.7;
const ROUNDS = 40;

export const isDrawn = ({ x }, bus) => !Number.isNaN(x[bus]);

export const samePlaces = (one, other) =>
  other && one.x.every((x, bus) => Object.is(x, other.x[bus]));

/** The picture of a study area, stretched to fill the frame: it has no true proportions. */
export function placesOf(graph, picture, aspect) {
  const buses = unpacked(picture.buses);
  const [across, down] = [picture.x, picture.y].map(unpacked);
  const wanted = (aspect * span(down)) / span(across) || 1;
  const stretch = clamp(wanted, 1 / MOST_STRETCH, MOST_STRETCH);
  const [wider, taller] = [Math.max(stretch, 1), Math.max(1 / stretch, 1)];
  const [x, y] = [0, 1].map(() => new Float32Array(graph.size).fill(NaN));
  buses.forEach((bus, at) => ([x[bus], y[bus]] = [wider * across[at], taller * down[at]]));
  return { x, y, count: buses.length };
}

const span = (values) => Math.max(...values) - Math.min(...values);

/** Push these buses towards a distance of `wanted` from each other, within the box. */
export function spreadOut({ x, y }, buses, wanted, box) {
  for (let round = 0; round < ROUNDS; round++) {
    const sorted = buses.toSorted((one, other) => x[one] - x[other]);
    sorted.forEach((one, at) => {
      for (let next = at + 1; x[sorted[next]] - x[one] < wanted; next++) {
        const other = sorted[next];
        const [right, down] = [x[other] - x[one], y[other] - y[one]];
        const distance = Math.sqrt(right * right + down * down);
        if (!distance || distance >= wanted) continue;
        const push = (0.3 * (wanted - distance)) / distance;
        [x[one], y[one]] = [x[one] - push * right, y[one] - push * down];
        [x[other], y[other]] = [x[other] + push * right, y[other] + push * down];
      }
    });
    for (const bus of buses) {
      [x[bus], y[bus]] = [clamp(x[bus], box.left, box.right), clamp(y[bus], box.top, box.bottom)];
    }
  }
}

/** The marks that only repeat another, or follow the player. */
const NOT_COUNTED = new Set(["several", "wired", "exempt", "this-step", "added", "removed"]);

/** Such as "Further out, not drawn: 1,500 buses (PMU: 2, Blinded: 3)". */
export function beyondNote(scene, graph, places) {
  const isFar = (bus) => !isDrawn(places, bus);
  const farIn = ({ buses, edges }) =>
    buses
      ? buses.filter(isFar).length
      : edges.filter((bus, at) => at % 2 && (isFar(bus) || isFar(edges[at - 1]))).length;
  const marks = scene.legend
    .filter((layer) => layer.label && !layer.grows && !NOT_COUNTED.has(layer.mark))
    .flatMap((layer) => (farIn(layer) ? `${layer.label}: ${amount(farIn(layer))}` : []));
  const buses = `Further out, not drawn: ${busCount(graph.size - places.count)}`;
  return {
    text: marks.length ? `${buses} (${marks.join(", ")})` : buses,
    marked: marks.length > 0,
  };
}
