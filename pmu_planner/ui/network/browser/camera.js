// The view: the point (x, y) of the layout is at the centre, and a unit is `scale` pixels long.

import { clamp } from "./arrays.js";

const MARGIN = 26;
const CLOSEST = 220;
/** A close-up stops here, so that the surroundings of a few buses stay in sight. */
const CLOSE_UP = 48;

export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  width = 0;
  height = 0;

  constructor(graph) {
    this.graph = graph;
    this.whole = this.home = graph.bounds([]);
    this.screenX = new Float32Array(graph.size);
    this.screenY = new Float32Array(graph.size);
  }

  get view() {
    return { x: this.x, y: this.y, scale: this.scale };
  }

  set view({ x, y, scale }) {
    this.x = clamp(
      x,
      this.whole.left - this.width / scale / 2,
      this.whole.right + this.width / scale / 2,
    );
    this.y = clamp(
      y,
      this.whole.top - this.height / scale / 2,
      this.whole.bottom + this.height / scale / 2,
    );
    this.scale = scale;
  }

  /** Change size with the top left corner fixed, so that nothing on screen moves. */
  resize(width, height) {
    this.x += (width - this.width) / 2 / this.scale;
    this.y += (height - this.height) / 2 / this.scale;
    Object.assign(this, { width, height });
  }

  /** The view that shows these buses, or `home`, the study area, if the list is empty. */
  viewOf(buses) {
    if (!buses.length) return this.#fitting(this.home, MARGIN);
    const whole = this.#fitting(this.whole, MARGIN);
    const close = this.#fitting(this.graph.bounds(buses), 2.5 * MARGIN);
    return { ...close, scale: Math.max(Math.min(close.scale, CLOSE_UP), whole.scale) };
  }

  /** Whether the lowest of these buses, or of `home` if there are none, is not whole on screen. */
  cutsOff(buses) {
    const { bottom } = buses.length ? this.graph.bounds(buses) : this.home;
    return bottom > this.toLayout({ x: 0, y: this.height - MARGIN / 2 }).y;
  }

  #fitting({ left, right, top, bottom }, margin) {
    const room = (pixels, units) => Math.max(pixels - 2 * margin, pixels / 4) / units;
    const scale = Math.min(room(this.width, right - left), room(this.height, bottom - top), 90);
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale };
  }

  /** The view after zooming by a factor about a point of the screen, which stays where it is. */
  zoomed(factor, about = { x: this.width / 2, y: this.height / 2 }) {
    const scale = clamp(this.scale * factor, this.#fitting(this.whole, MARGIN).scale / 2, CLOSEST);
    const fixed = this.toLayout(about);
    const towards = (from, to) => to + ((from - to) * this.scale) / scale;
    return { x: towards(this.x, fixed.x), y: towards(this.y, fixed.y), scale };
  }

  panned(right, down) {
    return { x: this.x - right / this.scale, y: this.y - down / this.scale, scale: this.scale };
  }

  toLayout({ x, y }) {
    return {
      x: this.x + (x - this.width / 2) / this.scale,
      y: this.y + (y - this.height / 2) / this.scale,
    };
  }

  toScreen(bus) {
    return {
      x: this.width / 2 + (this.graph.x[bus] - this.x) * this.scale,
      y: this.height / 2 + (this.graph.y[bus] - this.y) * this.scale,
    };
  }

  /** Where the layout's origin is on screen, and its scale. */
  get placement() {
    const { x, y, scale, width, height } = this;
    return { left: width / 2 - x * scale, top: height / 2 - y * scale, scale };
  }

  /** Where every bus is on screen now. `zoom` is 1 when the study area just fits. */
  frame() {
    const { graph, screenX: x, screenY: y, width, height } = this;
    const { left, top, scale } = this.placement;
    for (let bus = 0; bus < graph.size; bus++) {
      x[bus] = left + graph.x[bus] * scale;
      y[bus] = top + graph.y[bus] * scale;
    }
    return { x, y, left, top, scale, width, height, zoom: scale / this.viewOf([]).scale };
  }
}
