// Painting glyphs and lines on a canvas, in screen pixels.

import { clamp } from "./arrays.js";
import { SHAPES } from "./shapes.js";

/** Below this radius a glyph loses its details, and below the next it is a plain square dot. */
const DETAILED = 3;
const SHAPED = 1.6;
/** Without a GPU, the time to fill a path grows faster than its length. */
const BATCH = 64;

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

  glyphs(buses, glyph, radius, alpha = 1) {
    for (const part of glyph) {
      if (part.detail && radius < DETAILED) continue;
      this.context.globalAlpha = alpha * (part.alpha ?? 1);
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

  /**
   * Lines between pairs of buses. `gap` keeps them clear of the buses, `shift` moves them
   * sideways, `head` is the length of an arrowhead, and `grown` is the share drawn so far.
   */
  lines(edges, { colour, width, dashed, alpha = 1, gap = 0, shift = 0, head = 0, grown = 1 }) {
    const { context, frame } = this;
    const { x, y } = frame;
    context.globalAlpha = alpha;
    context.fillStyle = this.#colour(colour);
    this.#pen(colour, width, dashed);
    context.lineCap = width > 1 ? "round" : "butt";
    context.beginPath();
    for (let at = 0, drawn = 0; at < edges.length; at += 2) {
      const [from, to] = [edges[at], edges[at + 1]];
      if (offScreen(x[from], x[to], frame.width) || offScreen(y[from], y[to], frame.height))
        continue;
      const length = Math.sqrt((x[to] - x[from]) ** 2 + (y[to] - y[from]) ** 2) || 1;
      const [alongX, alongY] = [(x[to] - x[from]) / length, (y[to] - y[from]) / length];
      const start = Math.min(gap, 0.3 * length);
      const reach = (length - 2 * start) * grown;
      const startX = x[from] + alongX * start - alongY * shift;
      const startY = y[from] + alongY * start + alongX * shift;
      const tip = Math.min(head, reach);
      context.moveTo(startX, startY);
      context.lineTo(startX + alongX * (reach - 0.8 * tip), startY + alongY * (reach - 0.8 * tip));
      if (tip > 2)
        this.#arrowhead(
          startX + alongX * reach,
          startY + alongY * reach,
          alongX * tip,
          alongY * tip,
        );
      if (width > 1 || ++drawn % BATCH === 0) {
        context.stroke();
        context.beginPath();
      }
    }
    context.stroke();
    context.globalAlpha = 1;
    context.lineCap = "round";
  }

  #arrowhead(x, y, alongX, alongY) {
    const head = new Path2D();
    head.moveTo(x, y);
    head.lineTo(x - alongX + 0.45 * alongY, y - alongY - 0.45 * alongX);
    head.lineTo(x - alongX - 0.45 * alongY, y - alongY + 0.45 * alongX);
    this.context.fill(head);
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
