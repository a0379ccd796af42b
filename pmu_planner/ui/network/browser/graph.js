// The grid as the browser knows it. A bus is its index; a list of edges is their ends in pairs.

import { unpacked } from "./arrays.js";
import { busTitle } from "./wording.js";

function readFacts({ substations, titles, fromFile, areas, capacities, dcTerminals }) {
  const lookUp = ({ texts, codes }) => {
    const places = unpacked(codes);
    return (bus) => texts[places[bus]];
  };
  return {
    substation: lookUp(substations),
    titles: new Map(titles),
    fromFile: unpacked(fromFile),
    area: lookUp(areas),
    capacities: unpacked(capacities),
    dcTerminals: new Set(unpacked(dcTerminals)),
  };
}

export class Graph {
  constructor(data) {
    this.title = data.title;
    this.ids = data.ids;
    this.names = data.names;
    this.aliases = data.aliases;
    this.size = data.ids.length;
    this.buses = [...data.ids.keys()];
    this.kv = unpacked(data.kv);
    /** The picture of the whole grid. `count` is the number of buses that a picture has. */
    this.wholePlaces = { x: unpacked(data.x), y: unpacked(data.y), count: this.size };
    this.place(this.wholePlaces);
    this.starPoints = new Set(unpacked(data.starPoints));
    this.linePoints = new Set(unpacked(data.linePoints));
    this.internalBuses = new Set([...this.starPoints, ...this.linePoints]);
    this.facts = readFacts(data.facts);
    this.neighbours = data.ids.map(() => []);
    this.levels = data.levels;
    this.levelOf = unpacked(data.levelOf);
    this.transformers = unpacked(data.transformers);
    /** The edges of one circuit and those of several, each as a list for every voltage level. */
    this.edges = { single: data.levels.map(() => []), parallel: data.levels.map(() => []) };
    this.parallelCircuits = new Map();
    const ends = unpacked(data.ends);
    unpacked(data.circuits).forEach((count, edge) => {
      this.#addEdge(ends[2 * edge], ends[2 * edge + 1], count);
    });
  }

  /** Put the buses in these places. A bus whose place is NaN is not drawn, nor are its edges. */
  place(places) {
    Object.assign(this, { places, x: places.x, y: places.y });
  }

  #addEdge(low, high, circuits) {
    this.neighbours[low].push(high);
    this.neighbours[high].push(low);
    this.edges[circuits > 1 ? "parallel" : "single"][this.edgeLevel(low, high)].push(low, high);
    if (circuits > 1) this.parallelCircuits.set(low * this.size + high, circuits);
  }

  /** The lower level of the two ends. Levels count from the highest voltage down. */
  edgeLevel(one, other) {
    return Math.max(this.levelOf[one], this.levelOf[other]);
  }

  substation(bus) {
    return this.facts.substation(bus) || busTitle(this.ids[bus]);
  }

  /** The name to show. A guessed substation is called after its buses' names. */
  substationTitle(bus) {
    return this.facts.titles.get(this.substation(bus)) ?? this.substation(bus);
  }

  circuits(one, other) {
    return this.parallelCircuits.get(Math.min(one, other) * this.size + Math.max(one, other)) ?? 1;
  }

  /** The box round the buses, or round all of them if the list is empty. */
  bounds(buses, { x, y } = this) {
    const box = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
    for (const bus of buses.length ? buses : this.buses) {
      if (Number.isNaN(x[bus])) continue;
      box.left = Math.min(box.left, x[bus]);
      box.right = Math.max(box.right, x[bus]);
      box.top = Math.min(box.top, y[bus]);
      box.bottom = Math.max(box.bottom, y[bus]);
    }
    return box;
  }

  /** The bus nearest to a point, or null if none is within reach. */
  nearest(point, reach, hidden) {
    let [best, least] = [null, reach * reach];
    for (let bus = 0; bus < this.size; bus++) {
      const distance = (this.x[bus] - point.x) ** 2 + (this.y[bus] - point.y) ** 2;
      if (distance <= least && !hidden?.has(bus)) [best, least] = [bus, distance];
    }
    return best;
  }

  /** The buses whose id, alias or name holds the text: whole matches first, then beginnings. */
  search(text, most) {
    this.terms ??= this.ids.map((id, bus) =>
      [id, ...(this.aliases[bus] ?? []), this.names[bus]].map((term) => term.toLowerCase()),
    );
    const wanted = text.trim().toLowerCase();
    const tests = [
      (_, bus) => this.ids[bus] === text.trim(),
      (terms) => terms.slice(0, -1).includes(wanted),
      (terms) => terms.at(-1) === wanted,
      (terms) => terms.some((term) => term.startsWith(wanted)),
      (terms) => terms.some((term) => term.includes(wanted)),
    ];
    const found = new Set();
    for (const test of wanted ? tests : []) {
      for (let bus = 0; bus < this.size && found.size < most; bus++) {
        if (test(this.terms[bus], bus)) found.add(bus);
      }
    }
    return [...found];
  }
}
