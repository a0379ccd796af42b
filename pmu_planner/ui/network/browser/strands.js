// Painting the decomposition: strands along junction paths, and regions shaded as one piece.

import { clamp } from "./arrays.js";
import { isDrawn } from "./places.js";

/** Without a GPU, the time to stroke a path grows faster than its length. */
const BATCH = 24;
/** The square pixels that each region in view needs, for all of them to get a tag. */
const AREA_PER_TAG = 5000;

const reachOf = ({ radius }) => Math.max(1.9 * radius, Math.min(radius + 3, 3 * radius));

/** Each region has a rim of its own, so that two which touch do not read as one. */
export function paintRegions(painter, layers, swell = 1) {
  const { context, frame, theme } = painter;
  const reach = swell * reachOf(painter);
  const rim = reach > 4 ? 1.2 : 0;
  context.setLineDash([]);
  for (const { colour, regions } of layers) {
    const tint = (theme.dark ? 0.3 : 0.22) * (rim ? 1 : 2);
    const coats = [
      ...(rim
        ? [
            [theme[colour], reach + rim, 0.8],
            [theme.paper, reach, 1],
          ]
        : []),
      [theme[colour], reach, tint],
    ];
    for (const { buses, edges } of regions.filter((one) => inView(frame, one.buses))) {
      const path = new Path2D();
      const line = (from, to) => {
        if (!isDrawn(frame, from) || !isDrawn(frame, to)) return;
        path.moveTo(frame.x[from], frame.y[from]);
        path.lineTo(frame.x[to] + 0.01, frame.y[to]);
      };
      const joined = new Set(edges);
      for (const bus of buses) if (!joined.has(bus)) line(bus, bus);
      for (let at = 0; at < edges.length; at += 2) line(edges[at], edges[at + 1]);
      for (const [strokeStyle, half, globalAlpha] of coats) {
        Object.assign(context, { strokeStyle, globalAlpha, lineWidth: 2 * half });
        context.stroke(path);
      }
    }
  }
  context.globalAlpha = 1;
}

/** Each region's type or number, on its rim where there is room. `space` is that of the labels. */
export function paintTags(painter, space, layers) {
  const { brush, context, frame, theme } = painter;
  const tags = layers.flatMap(({ colour, regions }) =>
    regions.flatMap(({ buses, tag }) => {
      const shown = brush.visible(buses, 0);
      return shown.length ? [{ colour, tag, shown }] : [];
    }),
  );
  if (painter.radius < 2.5 || tags.length * AREA_PER_TAG > frame.width * frame.height) return;
  Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  for (const { colour, tag, shown } of tags) {
    // Without serifs, a numeral I would look like a warning.
    context.font = tag.startsWith("I") ? "700 12px serif" : `700 11px ${theme.font}`;
    const half = Math.max(context.measureText(tag).width / 2 + 3.5, 7);
    const spot = spotBeside(painter, space, shown, half);
    if (!spot) continue;
    context.fillStyle = theme[colour];
    context.beginPath();
    context.roundRect(spot[0] - half, spot[1] - 7, 2 * half, 14, 3);
    context.fill();
    context.fillStyle = theme.paper;
    context.fillText(tag, spot[0], spot[1] + 0.5);
  }
}

function spotBeside(painter, space, buses, half) {
  const { x, y } = painter.frame;
  const reach = reachOf(painter) + 2;
  const topFirst = buses.toSorted((one, other) => y[one] - y[other]).slice(0, 12);
  for (const bus of topFirst) {
    for (const [right, down] of [
      [0, -1],
      [1, 0],
      [-1, 0],
      [0, 1],
    ]) {
      const spot = [x[bus] + right * (reach + half), y[bus] + down * (reach + 7)];
      if (!space.isFree(...spot, half - 2, 5)) continue;
      space.take(...spot, half, 7);
      return spot;
    }
  }
  return null;
}

/** The edges on no strand: those that join two junctions, and those beyond the study area. */
export function paintPlainEdges(painter, { direct, beyond }) {
  const width = clamp(0.22 * painter.radius, 0.5, 1.4);
  painter.brush.lines(beyond, { colour: "edge", width, alpha: 0.3 });
  painter.brush.lines(direct, { colour: "grey", width, alpha: 0.85 });
}

export function paintStrands(painter, strands) {
  const { x, y } = painter.frame;
  for (const strand of strands) {
    strokeEach(painter, strand, (context, walk) => {
      // A path may leave the picture of a study area, and come back.
      walk.forEach((bus, at) => {
        if (at && isDrawn(painter.frame, walk[at - 1])) context.lineTo(x[bus], y[bus]);
        else context.moveTo(x[bus], y[bus]);
      });
    });
  }
}

/** The graph of junctions. A link is one arc, a spur a stub, and a loop a petal. */
export function paintContracted(painter, strands) {
  const { x, y } = painter.frame;
  const short = Math.max(2.9 * painter.radius, 2.5);
  const outwards = (walk, turn, length) => {
    const [from, to] = [walk[0], walk[walk.length >> 1]];
    const angle = Math.atan2(y[to] - y[from], x[to] - x[from]) + turn;
    return [x[from] + length * Math.cos(angle), y[from] + length * Math.sin(angle)];
  };
  const shapes = {
    spur: (context, walk) => context.lineTo(...outwards(walk, 0, short)),
    loop: (context, walk) => {
      const sides = [-0.7, 0.7].flatMap((turn) => outwards(walk, turn, 2.4 * short));
      context.bezierCurveTo(...sides, x[walk[0]], y[walk[0]]);
    },
    // It bows towards where its buses were, which keeps parallel links apart.
    link: (context, walk) => {
      const [from, middle, to] = [walk[0], walk[walk.length >> 1], walk.at(-1)];
      const bow = (axis) => (2 * axis[middle] + axis[from] + axis[to]) / 4;
      context.quadraticCurveTo(bow(x), bow(y), x[to], y[to]);
    },
  };
  for (const strand of strands) {
    strokeEach(painter, { ...strand, width: 0.75, dashed: false }, (context, walk) => {
      context.moveTo(x[walk[0]], y[walk[0]]);
      shapes[strand.mark](context, walk);
    });
  }
}

function strokeEach(painter, { walks, colour, width, dashed }, trace) {
  const { context, frame, radius, theme } = painter;
  const lineWidth = Math.max(width * Math.min(0.6 * radius, 4), 0.8);
  Object.assign(context, { lineWidth, strokeStyle: theme[colour], globalAlpha: 0.75 });
  context.setLineDash(dashed ? [lineWidth, 1.8 * lineWidth] : []);
  context.beginPath();
  let drawn = 0;
  for (const walk of walks) {
    if (!inView(frame, walk)) continue;
    trace(context, walk);
    if (++drawn % BATCH) continue;
    context.stroke();
    context.beginPath();
  }
  context.stroke();
  context.setLineDash([]);
  context.globalAlpha = 1;
}

/** Whether the box round these buses meets the screen. */
function inView({ x, y, width, height }, buses) {
  const spans = (axis, size) =>
    buses.some((bus) => axis[bus] > -30) && buses.some((bus) => axis[bus] < size + 30);
  return spans(x, width) && spans(y, height);
}
