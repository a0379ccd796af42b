// Bus labels. They appear as the zoom leaves room, those of marked buses first, and never overlap.

import { MARKS } from "./glyphs.js";

const CELL = 4;
/** Pixels per unit from which every bus is offered a label, and from which it shows its name. */
const ALL_FROM = 14;
const NAMES_FROM = 75;
/** Substations lie further apart than buses. */
const SUBSTATIONS_FROM = 7;
/** The square pixels that each label needs, for all buses or for all marked ones to get one. */
const AREA_PER_BUS = 1000;
const AREA_PER_MARK = 10000;
const LONGEST = 24;

export function paintLabels(painter) {
  const { context, frame, graph, scene, theme } = painter;
  const { marked, others } = candidates(painter);
  if (!marked.size && !others.length && !scene.tags) return;
  const size = Math.round(Math.min(9 + painter.radius / 2.5, 13));
  const reach = (bus) => marked.get(bus) ?? painter.radius;
  const space = new Space(frame);
  for (const bus of [...marked.keys(), ...others]) {
    const half = 0.6 * Math.min(reach(bus), 1.5 * Math.max(painter.radius, 4));
    space.take(frame.x[bus], frame.y[bus], half, half);
  }
  for (const layer of scene.over) reserveBadges(space, painter, layer);
  reserveTransformers(space, painter);
  scene.tags?.(painter, space);
  context.setLineDash([]);
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3 });
  Object.assign(context, { strokeStyle: theme.paper, fillStyle: theme.ink });
  for (const [buses, bold] of [
    [marked.keys(), true],
    [others, false],
  ]) {
    context.font = `${bold ? 700 : 400} ${size + bold}px ${theme.font}`;
    for (const bus of buses) {
      // Its shape says what it is, and its id is only the name of its transformer.
      if (graph.starPoints.has(bus)) continue;
      const text = shortened(
        scene.substations?.nameOf(bus) ??
          labelOf(graph, bus, scene.labels, frame.scale >= NAMES_FROM),
      );
      const half = [context.measureText(text).width / 2, 0.4 * size];
      const spot = freeSpot(space, painter, bus, reach(bus) + 2.5, half);
      if (!spot) continue;
      context.globalAlpha = bold ? 1 : recedes(scene, bus) ? 0.4 : 0.8;
      context.strokeText(text, ...spot);
      context.fillText(text, ...spot);
    }
  }
  context.globalAlpha = 1;
}

/** The buses to label: the marked ones, each with the pixels that its mark reaches, and others. */
function candidates(painter) {
  const { brush, frame, graph, scene, found } = painter;
  const roomFor = (buses, area) => buses.length * area <= frame.width * frame.height;
  const everyBus =
    frame.scale >= (scene.substations ? SUBSTATIONS_FROM : ALL_FROM)
      ? brush.visible(graph.buses, 0).filter((bus) => !scene.hidden?.has(bus))
      : null;
  const all = everyBus && roomFor(everyBus, AREA_PER_BUS * (scene.tags ? 3 : 1)) ? everyBus : [];
  const marked = new Map();
  const sought = { buses: found === null ? [] : [found], glyph: MARKS.found };
  const layers = [...scene.under, ...scene.over, sought]
    .filter((layer) => !layer.quiet)
    .map((layer) => ({ layer, shown: brush.visible(layer.buses, 0) }))
    .reverse();
  // The marks share the room, and the rarest have the first claim.
  const claimed = (most) => [
    ...new Set(layers.flatMap(({ shown }) => (shown.length <= most ? [...shown] : []))),
  ];
  for (const { layer, shown } of layers) {
    const fits = roomFor(shown, AREA_PER_MARK) && roomFor(claimed(shown.length), AREA_PER_MARK);
    const wanted = fits || (all.length && layer.mark === "pmu");
    const size = layer.under ? 1.7 : Math.max(...layer.glyph.map((part) => part.size));
    const reach = size * painter.markRadius(layer.buses.length);
    for (const bus of wanted ? shown : []) marked.set(bus, Math.max(reach, marked.get(bus) ?? 0));
  }
  const others = all.filter((bus) => !marked.has(bus));
  return {
    marked,
    others: others.sort((one, other) => recedes(scene, one) - recedes(scene, other)),
  };
}

/** Pins and badges stand beside their bus, where a label might go. */
function reserveBadges(space, painter, { buses, glyph, crowd = buses.length }) {
  const { x, y } = painter.frame;
  const radius = painter.markRadius(crowd);
  for (const { dx = 0, dy } of glyph.filter((part) => part.dy)) {
    for (const bus of painter.brush.visible(buses, 0)) {
      space.take(x[bus] + dx * radius, y[bus] + dy * radius, 0.8 * radius, 0.8 * radius);
    }
  }
}

function reserveTransformers(space, painter) {
  const { frame, radius } = painter;
  for (const { edges } of painter.equipment("transformer")) {
    for (let at = 0; at < edges.length; at += 2) {
      const middle = (along) => (along[edges[at]] + along[edges[at + 1]]) / 2;
      const [x, y] = [middle(frame.x), middle(frame.y)];
      if (x > 0 && y > 0 && x < frame.width && y < frame.height)
        space.take(x, y, radius / 3, radius / 3);
    }
  }
}

function labelOf({ ids, names }, bus, by, close) {
  const [id, name] = [ids[bus], names[bus] || ids[bus]];
  return close && name !== id ? `${id} ${name}` : by === "name" ? name : id;
}

const shortened = (text) => (text.length > LONGEST ? `${text.slice(0, LONGEST - 1)}…` : text);
const recedes = ({ area }, bus) => !area.has(bus) || area.low.has(bus);

/** The centre for a label: in the widest opening between the bus's edges, or failing that near it. */
function freeSpot(space, { graph, frame }, bus, distance, [halfWidth, halfHeight]) {
  const opening = widestOpening(graph, bus);
  for (const turn of [0, 0.8, -0.8, Math.PI, 1.6, -1.6]) {
    const [cos, sin] = [Math.cos(opening + turn), Math.sin(opening + turn)];
    const x = frame.x[bus] + cos * (distance + halfWidth);
    const y = frame.y[bus] + sin * (distance + halfHeight + 1);
    if (space.isFree(x, y, halfWidth, halfHeight)) {
      space.take(x, y, halfWidth + 1, halfHeight);
      return [x, y];
    }
  }
  return null;
}

function widestOpening({ neighbours, x, y }, bus) {
  const angles = neighbours[bus]
    .map((other) => Math.atan2(y[other] - y[bus], x[other] - x[bus]))
    .filter(Number.isFinite);
  angles.sort((one, other) => one - other);
  let [middle, widest] = [Math.PI / 2, 0];
  angles.forEach((angle, at) => {
    const width = (angles[at + 1] ?? angles[0] + 2 * Math.PI) - angle;
    if (width > widest) [middle, widest] = [angle + width / 2, width];
  });
  return middle;
}

/** Which cells of the screen are taken. The cells move with the map, or labels would flicker. */
class Space {
  constructor({ width, height, left, top }) {
    [this.left, this.top] = [left % CELL, top % CELL];
    [this.columns, this.rows] = [Math.ceil(width / CELL), Math.ceil(height / CELL)];
    this.taken = new Uint8Array(this.columns * this.rows);
  }

  take(...box) {
    for (const cell of this.#cells(...box)) this.taken[cell] = 1;
  }

  isFree(...box) {
    return this.#cells(...box).every((cell) => this.taken[cell] === 0);
  }

  /** A cell off the screen is -1, which is never free. */
  #cells(screenX, screenY, halfWidth, halfHeight) {
    const [x, y] = [screenX - this.left, screenY - this.top];
    const cells = [];
    for (let row = Math.floor((y - halfHeight) / CELL); row * CELL < y + halfHeight; row++) {
      for (let at = Math.floor((x - halfWidth) / CELL); at * CELL < x + halfWidth; at++) {
        cells.push(at < 0 || at >= this.columns ? -1 : row * this.columns + at);
      }
    }
    return cells;
  }
}
