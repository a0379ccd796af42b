// The study area. What is worked out for each click goes by its buses, and not by the whole grid.

import { unpacked } from "./arrays.js";
import { placesOf } from "./places.js";

export class StudyArea {
  /**
   * `inside` is null for the whole grid. `low` holds its buses below the lowest voltage.
   * `aspect` is the width over the height that its own picture should fill.
   */
  constructor(graph, { inside = null, low, minKv, picture }, aspect) {
    Object.assign(this, { minKv, low: new Set(unpacked(low)), whole: inside === null });
    this.buses = this.whole ? graph.buses : [...unpacked(inside)];
    this.isInside = new Uint8Array(graph.size);
    for (const bus of this.buses) this.isInside[bus] = 1;
    this.outside = graph.buses.filter((bus) => !this.isInside[bus]);
    /** For each voltage level, whether the study leaves out all of it. */
    this.isLowLevel = graph.levels.map(() => this.low.size > 0);
    for (const bus of this.low.size ? this.buses : []) {
      if (!this.low.has(bus) && !graph.internalBuses.has(bus))
        this.isLowLevel[graph.levelOf[bus]] = false;
    }
    /** The area and its border laid out alone, unless the whole grid's picture serves. */
    this.places = picture && placesOf(graph, picture, aspect);
    const touching = (levels) =>
      levels.map((edges, at) => (this.whole || this.isLowLevel[at] ? [] : this.touching(edges)));
    this.edges = { single: touching(graph.edges.single), parallel: touching(graph.edges.parallel) };
  }

  has(bus) {
    return this.isInside[bus] === 1;
  }

  /** The edges with an end in the area. */
  touching(edges) {
    return edges.filter((bus, at) => this.has(bus) || this.has(edges[at ^ 1]));
  }
}
