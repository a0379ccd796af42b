// One frame of the map: all that the two renderers have in common. A renderer calls `under`,
// draws the single edges and the buses, and calls `over`.

import { clamp } from "./arrays.js";
import { Brush } from "./brush.js";
import { MARKS } from "./glyphs.js";
import { paintLabels } from "./labels.js";

const FADED = 0.22;

/** Buses are about one unit apart, and stop growing once they are easy to hit. */
export const busRadius = (scale) =>
  clamp(Math.min(0.33 * scale + 0.2, 0.6 * scale), 0.55, Math.min(6 + scale / 25, 11));

export class Painter {
  /** `picture` has the graph, scene, theme and frame, and what the pointer and search pick out. */
  constructor(context, picture) {
    Object.assign(this, picture, { context });
    this.brush = new Brush(context, this.theme, this.frame);
    this.radius = busRadius(this.frame.scale);
    // A line of at most one device pixel is drawn several times faster than a wider one.
    const width =
      this.radius < 4.5 ? Math.min(0.45 + 0.25 * this.radius, 1 / devicePixelRatio) : 1.4;
    // The renderers draw all edges alike, so those of a study area are drawn again, in full.
    this.areaStyle = { colour: "edge", width, alpha: this.scene.lit ? 0.45 : 1 };
    this.edgeStyle = this.scene.area.whole ? this.areaStyle : { ...this.areaStyle, alpha: 0.3 };
    if (this.scene.bare) this.areaStyle = this.edgeStyle = { ...this.areaStyle, alpha: 0 };
  }

  under() {
    const { area } = this.scene;
    this.scene.ground?.(this);
    for (const layer of this.scene.under) this.#mark(layer);
    const shift = clamp(0.28 * this.radius, 0.4, 2);
    for (const side of [shift, -shift]) {
      this.brush.lines(this.graph.parallelEdges, { ...this.edgeStyle, shift: side });
      this.brush.lines(area.parallelEdges, { ...this.areaStyle, shift: side });
    }
    this.brush.lines(area.singleEdges, this.areaStyle);
  }

  singleEdges() {
    this.brush.lines(this.graph.singleEdges, this.edgeStyle);
  }

  /** Some buses of one of the scene's `buses` layers. */
  buses({ glyph, faded }, buses) {
    this.brush.glyphs(this.brush.visible(buses), glyph, this.radius, faded ? FADED : 1);
  }

  over() {
    const { hovered, found, graph } = this;
    if (hovered !== null) {
      const edges = graph.neighbours[hovered].flatMap((other) => [hovered, other]);
      this.#lines({ edges, colour: "ink", thin: true });
    }
    for (const layer of this.scene.lines) {
      if (layer.end) this.#ends(layer);
      else this.#lines(layer);
    }
    for (const layer of this.scene.over) this.#mark(layer);
    if (hovered !== null) this.#mark({ buses: [hovered], glyph: MARKS.hovered });
    if (found !== null) this.#mark({ buses: [found], glyph: MARKS.found });
    paintLabels(this);
  }

  /** Few marks stay large from afar, so that they can be spotted; many shrink with the buses. */
  markRadius(count) {
    const { width, height, zoom } = this.frame;
    return Math.max(this.radius, Math.min(0.06 * zoom * Math.sqrt((width * height) / count), 4.5));
  }

  #mark({ buses, glyph, fades }) {
    const { lit } = this.scene;
    const [shown, radius] = [this.brush.visible(buses), this.markRadius(buses.length)];
    const isFaded = (bus) => fades && lit && !lit.has(bus);
    this.brush.glyphs(shown.filter(isFaded), glyph, radius, 1.5 * FADED);
    this.brush.glyphs(
      shown.filter((bus) => !isFaded(bus)),
      glyph,
      radius,
    );
  }

  #ends({ edges, colour, end }) {
    const size = this.markRadius(edges.length / 2);
    const reach = (end === "stub" ? 3.2 : 4) * size;
    this.brush.ends(edges, { colour, end, reach, width: clamp(0.55 * size, 1, 4.5) });
  }

  #lines({ edges, colour, arrows, dashed, thin, grows }) {
    const size = thin ? this.radius : this.markRadius(edges.length / 2);
    this.brush.links(edges, {
      colour,
      dashed,
      width: thin ? this.edgeStyle.width : clamp(0.42 * size, 1, 3.2),
      gap: 1.15 * this.radius,
      head: arrows ? (thin ? 1.1 : 1.7) * Math.min(size, 7.5) : 0,
      grown: grows ? this.grown : 1,
    });
  }
}
