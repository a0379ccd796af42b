// What makes the map a one-line diagram: voltage levels, transformers, plants and substations.

import { hiddenNote } from "./captions.js";
import { MARKS, centred } from "./glyphs.js";
import { beyondNote, isDrawn } from "./places.js";
import { isFilled, narrowed } from "./scene.js";
import { Substations, bySubstation } from "./substations.js";
import { SYMBOLS } from "./symbols.js";

const PLAIN = { colour: "edge", weight: 1 };

export class OneLine {
  #grouping = {};

  constructor(graph) {
    this.graph = graph;
    this.named = graph.names.some((name, bus) => name && name !== graph.ids[bus]);
    this.plants = graph.buses.filter((bus) => graph.facts.capacities[bus] > 0);
  }

  /** The menu's choices at first, and null for those of which this grid has nothing to show. */
  defaults(state) {
    const { levels, transformers } = this.graph;
    const [{ places }, { groups }] = [state.area, this.#substations(state)];
    const isFar = (bus) => !isDrawn(places, bus);
    const roomy = state.area.buses.length <= SYMBOLS.roomy && !state.hasFindings;
    const ifRoomy = (things) => (things.length ? roomy : null);
    return {
      view: groups.length ? "buses" : null,
      // A close-up of buses that all lie further out needs the whole grid.
      whole: places ? state.focus.size > 0 && [...state.focus].every(isFar) : null,
      voltages: levels[0].lowest === null ? null : true,
      transformers: transformers.length ? true : null,
      plants: ifRoomy(this.plants),
      substations: ifRoomy(groups),
      labels: this.named ? "id" : null,
      lowest: levels.length > 1 ? levels.length - 1 : null,
    };
  }

  /** The choices that this scene has no room for. Two kinds of shading would be taken for one. */
  clashes({ bare, ground }, { view }) {
    if (ground) return ["view", "substations", ...(bare ? ["voltages", "transformers"] : [])];
    return view === "substations" ? ["transformers", "substations", "labels"] : [];
  }

  /** The scene as `choices` asks for it, with the `places` of its buses. */
  dress(scene, state, choices) {
    const { graph } = this;
    const places = (!choices.whole && state.area.places) || graph.wholePlaces;
    const layered = this.#layered(scene, state, choices, places);
    const beyond = places === graph.wholePlaces ? null : beyondNote(scene, graph, places);
    if (choices.view !== "substations") return { ...layered, beyond, places };
    const gathered = this.#substations(state).gathered(places, state.area);
    return { ...bySubstation(layered, state, gathered), beyond, places: gathered };
  }

  /** The scene with the layers that `choices` asks for, and without the levels that it hides. */
  #layered(scene, state, choices, places) {
    const { graph } = this;
    // Findings have colours of their own, so beside them weight alone tells the voltage.
    const levels = graph.levels
      .slice(0, (choices.lowest ?? Infinity) + 1)
      .map((level) => (state.hasFindings ? { ...level, colour: "edge" } : level));
    // The key names the levels of the study, and not those that recede or lie outside it.
    const { single, parallel } = scene.area.whole ? graph.edges : scene.area.edges;
    const lined = (_, level) =>
      !scene.area.isLowLevel[level] && single[level].length + parallel[level].length;
    const plants = {
      mark: "plant",
      label: "Plant",
      buses: choices.plants ? this.plants.filter((bus) => scene.area.has(bus)) : [],
      glyph: MARKS.plant,
      sample: centred(MARKS.plant.slice(1)).map((part) => ({ ...part, size: 1.3 * part.size })),
      quiet: true,
    };
    if (this.area !== scene.area) {
      const { low } = (this.area = scene.area);
      this.transformers = scene.area
        .touching(graph.transformers)
        .filter((bus, at, ends) => !low.has(bus) && !low.has(ends[at ^ 1]));
    }
    const transformers = choices.transformers ? this.transformers : [];
    const links = choices.substations ? this.#substations(state).links(places) : [];
    const yards = scene.area.touching(links);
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
    const hidden = { has: (bus) => isHidden(bus) || scene.hidden?.has(bus) };
    return { ...narrowed(scene, kept), hidden, note: hiddenNote(state, isHidden) };
  }

  #substations(state) {
    const key = JSON.stringify(state.substations);
    if (this.#grouping.key !== key)
      this.#grouping = { key, substations: new Substations(this.graph, state.substations) };
    return this.#grouping.substations;
  }
}
