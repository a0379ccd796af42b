// Painting glyphs and lines on a canvas, in screen pixels.

import { clamp } from "./arrays.js";
import { SHAPES } from "./shapes.js";

/** Below this radius a glyph loses its details, and below the next it is a plain square dot. */
const DETAILED = 3;
const SHAPED = 1.6;
/** Without a GPU, the time to fill a path grows faster than its length. */
const BATCH = 64;
/** A shorter line would be hidden by the buses at its ends. */
const SHORTEST = 2;

export class Brush {
  /** `frame` holds each bus's screen position in `x` and `y`, and the `width` and `height`. */
  constructor(context, theme, frame) {
    Object.assign(this, { context, theme, frame });
    context.lineCap = context.lineJoin = "round";
  }

  visible(buses, margin = 30) {
    const { x, y, width, height } = this.frame;
    const within = (value, size) => value > -margin && value < size + margin;
    return buses.filter((bus) => within(x[bus], width) && within(y[bus], height));
  }

  glyphs(buses, glyph, radius) {
    for (const part of glyph) {
      if (part.detail && radius < DETAILED) continue;
      this.context.globalAlpha = part.alpha ?? 1;
      if (radius < SHAPED && part.fill) this.#dots(buses, part, radius);
      else this.#parts(buses, part, radius);
    }
    this.context.globalAlpha = 1;
  }

  #dots(buses, part, radius) {
    const { x, y } = this.frame;
    const half = 0.9 * radius * part.size;
    this.context.fillStyle = this.#colour(
      part.far ?? (part.fill === "paper" ? part.stroke : part.fill),
    );
    for (const bus of buses)
      this.context.fillRect(x[bus] - half, y[bus] - half, 2 * half, 2 * half);
  }

  #parts(buses, part, radius) {
    const { context, frame } = this;
    const [dx, dy] = [radius * (part.dx ?? 0), radius * (part.dy ?? 0)];
    const trace = SHAPES[part.shape];
    if (part.fill) context.fillStyle = this.#colour(part.fill);
    if (part.stroke) {
      this.#pen(part.stroke, clamp(0.22 * radius, 0.7, 1.7) * (part.weight ?? 1), part.dashed);
    }
    // A translucent part goes in one path, so that overlaps do not darken.
    const batch = part.alpha ? 8 * BATCH : 1;
    for (let first = 0; first < buses.length; first += batch) {
      context.beginPath();
      for (let at = first; at < Math.min(first + batch, buses.length); at++) {
        trace(context, frame.x[buses[at]] + dx, frame.y[buses[at]] + dy, radius * part.size);
      }
      if (part.fill) context.fill();
      if (part.stroke) context.stroke();
    }
  }

  /** Plain lines between pairs of buses, moved sideways by `shift`. */
  lines(edges, { colour, width, alpha = 1, shift = 0 }) {
    const { context } = this;
    const { x, y } = this.frame;
    this.#pen(colour, width);
    Object.assign(context, { globalAlpha: alpha, lineCap: "butt" });
    context.beginPath();
    let drawn = 0;
    this.#eachVisible(edges, (from, to, length) => {
      const dx = (shift * (y[from] - y[to])) / length;
      const dy = (shift * (x[to] - x[from])) / length;
      context.moveTo(x[from] + dx, y[from] + dy);
      context.lineTo(x[to] + dx, y[to] + dy);
      if (width <= 1 && ++drawn % BATCH) return;
      context.stroke();
      context.beginPath();
    });
    context.stroke();
    Object.assign(context, { globalAlpha: 1, lineCap: "round" });
  }

  /**
   * Lines that stop `gap` short of their buses, with an arrowhead `head` long if that is given.
   * `grown` is the share of each that is drawn so far.
   */
  links(edges, { colour, width, dashed, gap = 0, head = 0, grown = 1 }) {
    const { context } = this;
    const { x, y } = this.frame;
    this.#pen(colour, width, dashed);
    context.fillStyle = context.strokeStyle;
    this.#eachVisible(edges, (from, to, length) => {
      const [dx, dy] = [(x[to] - x[from]) / length, (y[to] - y[from]) / length];
      const at = (along, aside = 0) => [
        x[from] + along * dx - aside * dy,
        y[from] + along * dy + aside * dx,
      ];
      const start = Math.min(gap, 0.3 * length);
      const end = start + (length - 2 * start) * grown;
      const tip = head > SHORTEST ? Math.min(head, end - start) : 0;
      this.#trace([at(start), at(end - 0.8 * tip)]).stroke();
      if (tip) this.#trace([at(end), at(end - tip, 0.45 * tip), at(end - tip, -0.45 * tip)]).fill();
    });
  }

  /** On each edge, up to `reach` from its first bus: a "stub" along it, or a "bar" across it. */
  ends(edges, { colour, end, width, reach }) {
    const { x, y } = this.frame;
    this.#pen(colour, end === "stub" ? width : 0.7 * width);
    this.#eachVisible(edges, (from, to, length) => {
      const [dx, dy] = [(x[to] - x[from]) / length, (y[to] - y[from]) / length];
      const along = Math.min(reach, 0.45 * length);
      const at = (ahead, aside) => [
        x[from] + ahead * dx - aside * dy,
        y[from] + ahead * dy + aside * dx,
      ];
      const half = 1.4 * width;
      const line = end === "stub" ? [at(0, 0), at(along, 0)] : [at(along, -half), at(along, half)];
      this.#trace(line).stroke();
    });
  }

  /** A glyph at the middle of each edge, turned along it, and smaller where the edge is short. */
  middles(edges, glyph, radius) {
    const { x, y } = this.frame;
    const origin = new Brush(this.context, this.theme, { x: [0], y: [0] });
    this.#eachVisible(edges, (from, to, length) => {
      const size = Math.min(radius, (length - 2 * radius) / 2);
      if (size < DETAILED) return;
      this.context.save();
      this.context.translate((x[from] + x[to]) / 2, (y[from] + y[to]) / 2);
      this.context.rotate(Math.atan2(y[to] - y[from], x[to] - x[from]));
      origin.glyphs([0], glyph, size);
      this.context.restore();
    });
  }

  #trace(points) {
    this.context.beginPath();
    for (const [x, y] of points) this.context.lineTo(x, y);
    return this.context;
  }

  #eachVisible(edges, visit) {
    const { x, y, width, height } = this.frame;
    for (let at = 0; at < edges.length; at += 2) {
      const from = edges[at];
      const to = edges[at + 1];
      if (offScreen(x[from], x[to], width) || offScreen(y[from], y[to], height)) continue;
      const length = Math.sqrt((x[to] - x[from]) ** 2 + (y[to] - y[from]) ** 2);
      if (length > SHORTEST) visit(from, to, length);
    }
  }

  #pen(colour, width, dashed) {
    this.context.strokeStyle = this.#colour(colour);
    this.context.lineWidth = width;
    this.context.setLineDash(dashed ? [1.5 * width, 2.2 * width] : []);
  }

  #colour(name) {
    return this.theme[name] ?? name;
  }
}

const offScreen = (one, other, size) => (one < 0 && other < 0) || (one > size && other > size);
