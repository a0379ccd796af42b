// What makes the map a one-line diagram: voltage levels, transformers, plants and substations.

import { hiddenNote } from "./captions.js";
import { MARKS, centred } from "./glyphs.js";
import { isFilled } from "./scene.js";
import { SYMBOLS } from "./symbols.js";

const PLAIN = { colour: "edge", weight: 1 };

export class OneLine {
  #yards = {};

  constructor(graph) {
    this.graph = graph;
    this.named = graph.names.some((name, bus) => name && name !== graph.ids[bus]);
    this.plants = graph.buses.filter((bus) => graph.facts.capacities[bus] > 0);
  }

  /** The menu's choices at first, and null for those of which this grid has nothing to show. */
  defaults(state) {
    const { levels, transformers } = this.graph;
    const roomy = state.area.buses.length <= SYMBOLS.roomy && !state.hasFindings;
    const ifRoomy = (things) => (things.length ? roomy : null);
    return {
      voltages: levels[0].lowest === null ? null : true,
      transformers: transformers.length ? true : null,
      plants: ifRoomy(this.plants),
      substations: ifRoomy(this.#substations(state)),
      labels: this.named ? "id" : null,
      lowest: levels.length > 1 ? levels.length - 1 : null,
    };
  }

  /** The choices that this scene has no room for. Two kinds of shading would be taken for one. */
  clashes({ bare, ground }) {
    return [...(bare ? ["voltages", "transformers"] : []), ...(ground ? ["substations"] : [])];
  }

  /** The scene with the layers that `choices` asks for, and without the levels that it hides. */
  dress(scene, state, choices) {
    const { graph } = this;
    // Findings have colours of their own, so beside them weight alone tells the voltage.
    const levels = graph.levels
      .slice(0, (choices.lowest ?? Infinity) + 1)
      .map((level) => (state.hasFindings ? { ...level, colour: "edge" } : level));
    const lined = (_, level) =>
      graph.edges.single[level].length + graph.edges.parallel[level].length;
    const plants = {
      mark: "plant",
      label: "Plant",
      buses: choices.plants ? this.plants.filter((bus) => scene.area.has(bus)) : [],
      glyph: MARKS.plant,
      sample: centred(MARKS.plant.slice(1)).map((part) => ({ ...part, size: 1.3 * part.size })),
      quiet: true,
    };
    if (this.area !== scene.area)
      [this.area, this.transformers] = [scene.area, scene.area.touching(graph.transformers)];
    const transformers = choices.transformers ? this.transformers : [];
    const yards = choices.substations ? scene.area.touching(this.#substations(state)) : [];
    const equipment = [
      { mark: "transformer", label: "Transformer", edges: transformers, middle: MARKS.transformer },
      { mark: "substation", label: "Substation", edges: yards, colour: "yard", width: 13 },
    ];
    const dressed = {
      ...scene,
      levels: scene.bare ? [] : levels.map((level) => (choices.voltages ? level : PLAIN)),
      labels: choices.labels,
      equipment,
      over: [plants, ...scene.over],
      key: [...scene.key, plants, ...equipment].filter(isFilled),
    };
    const shown =
      levels.length < graph.levels.length ? this.#downTo(levels, dressed, state) : dressed;
    for (const { label, colour, weight } of choices.voltages ? levels.filter(lined) : []) {
      shown.key.push({ label, colour, width: 1.4 * weight });
    }
    return shown;
  }

  #downTo(levels, scene, state) {
    const isHidden = (bus) => this.graph.levelOf[bus] >= levels.length;
    const kept = ({ buses, edges, ...layer }) =>
      buses
        ? { ...layer, buses: buses.filter((bus) => !isHidden(bus)) }
        : {
            ...layer,
            edges: edges?.filter((bus, at) => !isHidden(bus) && !isHidden(edges[at ^ 1])),
          };
    const shown = { ...scene, hidden: { has: (bus) => isHidden(bus) || scene.hidden?.has(bus) } };
    for (const list of ["under", "buses", "lines", "over", "equipment", "legend", "key"]) {
      shown[list] = scene[list].map(kept).filter(isFilled);
    }
    return { ...shown, note: hiddenNote(state, isHidden) };
  }

  /** The shortest links that join the buses of each substation. */
  #substations(state) {
    const key = JSON.stringify(state.substations);
    if (this.#yards.key === key) return this.#yards.links;
    const { graph } = this;
    const members = new Map();
    for (const bus of graph.buses) {
      const name = state.substations[bus] || graph.substation(bus);
      if (members.has(name)) members.get(name).push(bus);
      else members.set(name, [bus]);
    }
    const groups = [...members.values()].filter((buses) => buses.length > 1);
    const links = groups.flatMap((buses) => spanningTree(graph, buses));
    this.#yards = { key, links };
    return links;
  }
}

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
