// The buses grouped by substation, and the view that draws each substation as one point.

import { MARKS } from "./glyphs.js";
import { isDrawn, spreadOut } from "./places.js";
import { isFilled, narrowed } from "./scene.js";

const BUS_DISTANCE = 1.8;
const MOST_ROOM = 1.6;
/** Spreading more substations than this would hold up the picture. */
const MOST_SPREAD = 3000;

export class Substations {
  /** `renamed` has the planner's own substation for some buses. */
  constructor(graph, renamed) {
    Object.assign(this, { graph, renamed });
    const byName = new Map();
    for (const bus of graph.buses) {
      const name = renamed[bus] || graph.substation(bus);
      if (byName.has(name)) byName.get(name).push(bus);
      else byName.set(name, [bus]);
    }
    /** Those of several buses. */
    this.groups = [...byName.values()].filter((buses) => buses.length > 1);
  }

  /** The shortest links that join the buses of each substation, at these places. */
  links(places) {
    if (this.linked?.places !== places) {
      const drawn = this.groups.map((buses) => buses.filter((bus) => isDrawn(places, bus)));
      this.linked = { places, edges: drawn.flatMap((buses) => spanningTree(places, buses)) };
    }
    return this.linked.edges;
  }

  /**
   * These places, with all buses of a substation at that of its main bus. The lines then run from
   * substation to substation by themselves, and those within one have no length.
   */
  gathered(places, area) {
    if (this.gathering?.from === places && this.gathering.area === area) return this.gathering;
    const { internalBuses, levelOf, neighbours, buses: all } = this.graph;
    const [x, y, mainOf, members] = [places.x.slice(), places.y.slice(), [...all], new Map()];
    const mainFirst = (one, other) =>
      internalBuses.has(one) - internalBuses.has(other) ||
      area.has(other) - area.has(one) ||
      levelOf[one] - levelOf[other] ||
      neighbours[other].length - neighbours[one].length;
    for (const group of this.groups) {
      const buses = group.filter((bus) => isDrawn(places, bus)).sort(mainFirst);
      const [main] = buses;
      for (const bus of buses) mainOf[bus] = main;
      members.set(main, buses);
    }
    // The substations move a little, into the room that their other buses have left.
    const mains = all.filter((bus) => mainOf[bus] === bus && isDrawn(places, bus));
    const room = Math.min(Math.sqrt(places.count / mains.length), MOST_ROOM);
    if (mains.length <= MOST_SPREAD)
      spreadOut({ x, y }, mains, BUS_DISTANCE * room, this.graph.bounds([], places));
    for (const bus of all) [x[bus], y[bus]] = [x[mainOf[bus]], y[mainOf[bus]]];
    const busesOf = (main) => members.get(main) ?? [main];
    const nameOf = (bus) => this.renamed[bus] || this.graph.substationTitle(bus);
    this.gathering = { ...places, x, y, from: places, area, mainOf, busesOf, nameOf };
    return this.gathering;
  }
}

/** A substation has every mark of its buses, and the fill of the one that is worst off. */
export function bySubstation(scene, state, gathering) {
  const { mainOf } = gathering;
  const fillOf = new Map();
  for (const layer of scene.buses) {
    for (const bus of layer.buses) {
      const other = fillOf.get(mainOf[bus]);
      if (!other || other.rank < layer.rank) fillOf.set(mainOf[bus], layer);
    }
  }
  const filled = new Map(scene.buses.map((layer) => [layer, []]));
  for (const [main, layer] of fillOf) filled.get(layer).push(main);
  const counts = new Map();
  for (const bus of state.pmus) {
    counts.set(mainOf[bus], (counts.get(mainOf[bus]) ?? 0) + pmusAt(state, bus));
  }
  const several = {
    mark: "several",
    label: "Several PMUs",
    buses: [...counts.keys()].filter((main) => counts.get(main) > 1 && fillOf.has(main)),
    glyph: MARKS.several,
    quiet: true,
    crowd: counts.size,
  };
  const gather = (layer) =>
    layer.buses
      ? { ...layer, buses: [...new Set(Array.from(layer.buses, (bus) => mainOf[bus]))] }
      : layer;
  const merged = narrowed(scene, (layer) =>
    OF_ONE_BUS.has(layer.mark) ? { buses: [] } : gather(layer),
  );
  return {
    ...merged,
    buses: [...filled]
      .map(([layer, buses]) => ({ ...layer, buses, glyph: layer.sample ?? layer.glyph }))
      .filter(isFilled),
    over: [several, ...merged.over].filter(isFilled),
    legend: [several, ...merged.legend].filter(isFilled),
    hidden: { has: (bus) => mainOf[bus] !== bus || scene.hidden?.has(bus) },
    substations: gathering,
  };
}

export const pmusAt = ({ pmus, devices }, bus) => devices.get(bus)?.length ?? Number(pmus.has(bus));

/** The marks that say nothing about a substation as a whole. */
const OF_ONE_BUS = new Set([
  "several",
  "zero-injection",
  "star-point",
  "line-point",
  "exempt",
  "wired",
]);

/** Prim's method, on the distances in the picture. */
function spanningTree({ x, y }, [last, ...others]) {
  const waiting = others.map((bus) => ({ bus, distance: Infinity }));
  const edges = [];
  while (waiting.length) {
    let nearest = 0;
    waiting.forEach((one, at) => {
      const distance = (x[one.bus] - x[last]) ** 2 + (y[one.bus] - y[last]) ** 2;
      if (distance < one.distance) Object.assign(one, { distance, from: last });
      if (one.distance < waiting[nearest].distance) nearest = at;
    });
    const [{ bus, from }] = waiting.splice(nearest, 1);
    edges.push(from, (last = bus));
  }
  return edges;
}
