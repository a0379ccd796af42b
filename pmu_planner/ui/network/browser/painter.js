// One frame of the map: all that the two renderers have in common. A renderer calls `under`,
// draws the single edges, calls `between`, draws the buses, and calls `over`.

import { clamp } from "./arrays.js";
import { Brush } from "./brush.js";
import { MARKS } from "./glyphs.js";
import { paintLabels } from "./labels.js";

/** The radius of a bus from which the view is a close-up, and even a large grid shows few edges. */
const CLOSE = 4.5;
const MANY_BUSES = 1000;

/** Buses are about one unit apart, and stop growing once they are easy to hit. */
export const busRadius = (scale) =>
  clamp(Math.min(0.33 * scale + 0.2, 0.6 * scale), 0.55, Math.min(6 + scale / 25, 11));

export class Painter {
  /** `picture` has the graph, scene, theme and frame, and what the pointer and search pick out. */
  constructor(context, picture) {
    Object.assign(this, picture, { context });
    this.brush = new Brush(context, this.theme, this.frame);
    this.radius = busRadius(this.frame.scale);
    this.width = this.radius < CLOSE ? Math.min(0.45 + 0.25 * this.radius, 1) : 1.4;
    this.areaStyles = this.#levelStyles();
    // The renderers draw the edges in and outside a study area alike, so its own are drawn again.
    const { whole, isLowLevel } = this.scene.area;
    this.edgeStyles = this.areaStyles.map((style, level) =>
      whole && !isLowLevel[level] ? style : { ...style, alpha: 0.3 },
    );
  }

  /** How the edges of each voltage level on show are drawn. */
  #levelStyles() {
    const { levels } = this.scene;
    // A line of at most one device pixel is drawn several times faster than a wider one.
    const hairlines = this.radius < CLOSE && this.graph.places.count > MANY_BUSES;
    const most = hairlines ? 1 / devicePixelRatio : Infinity;
    const unit = Math.min(this.width, most / Math.sqrt(levels[0]?.weight ?? 1));
    return levels.map(({ colour, weight }) => ({ colour, width: Math.min(unit * weight, most) }));
  }

  under() {
    const { area } = this.scene;
    this.scene.ground?.(this);
    for (const { edges, colour } of this.equipment("substation")) {
      this.brush.links(edges, { colour, width: 3.8 * this.radius });
    }
    for (const layer of this.scene.under) this.#mark(layer);
    this.#edges(this.graph.edges.parallel, this.edgeStyles, [1, -1]);
    this.#edges(area.edges.parallel, this.areaStyles, [1, -1]);
  }

  singleEdges() {
    this.#edges(this.graph.edges.single, this.edgeStyles);
  }

  /** What lies on the edges and under the buses. */
  between() {
    this.#edges(this.scene.area.edges.single, this.areaStyles);
    for (const { edges, middle } of this.equipment("transformer")) {
      this.brush.middles(edges, middle, this.radius);
    }
  }

  /** The higher levels lie on top. `sides` draws each edge once for each, shifted that way. */
  #edges(levels, styles, sides = [0]) {
    for (const [level, style] of [...styles.entries()].reverse()) {
      const gap = Math.max(clamp(0.28 * this.radius, 0.4, 2), 0.8 * style.width);
      for (const side of sides) this.brush.lines(levels[level], { ...style, shift: side * gap });
    }
  }

  /** From afar there is no room for equipment. */
  equipment(mark) {
    const roomy = this.radius >= (this.graph.places.count > MANY_BUSES ? CLOSE : 3);
    return roomy ? this.scene.equipment.filter((layer) => layer.mark === mark) : [];
  }

  /** Some buses of one of the scene's `buses` layers. */
  buses({ glyph }, buses) {
    this.brush.glyphs(this.brush.visible(buses), glyph, this.radius);
  }

  over() {
    const { hovered, found, graph } = this;
    if (hovered !== null) {
      const edges = graph.neighbours[hovered].flatMap((other) =>
        this.scene.hidden?.has(other) ? [] : [hovered, other],
      );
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

  #mark({ buses, glyph, crowd = buses.length }) {
    this.brush.glyphs(this.brush.visible(buses), glyph, this.markRadius(crowd));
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
      width: thin
        ? Math.min(this.width, this.radius < CLOSE ? 1 / devicePixelRatio : Infinity)
        : clamp(0.42 * size, 1, 3.2),
      gap: 1.15 * this.radius,
      head: arrows ? (thin ? 1.1 : 1.7) * Math.min(size, 7.5) : 0,
      grown: grows ? this.grown : 1,
    });
  }
}
