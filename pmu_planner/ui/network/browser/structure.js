// The grid's decomposition as layers of the scene: junctions, strands and shaded neighbourhoods.

import { split, unpacked } from "./arrays.js";
import { isDrawn } from "./places.js";
import {
  paintContracted,
  paintPlainEdges,
  paintRegions,
  paintStrands,
  paintTags,
} from "./strands.js";

/** A special neighbourhood has the colour of the paths that it is made of. */
const STRANDS = {
  spur: { label: "Spur", colour: "orange", width: 0.75 },
  link: { label: "Link", colour: "purple", width: 1 },
  loop: { label: "Loop", colour: "green", width: 1.1, dashed: true },
  island: { label: "Island without a junction", colour: "grey", width: 0.75 },
};
const TYPES = { I: "spur", II: "loop", III: "link" };
const REGION_COLOURS = ["orange", "teal", "purple", "yellow", "pink", "green"];
const JUNCTION = [{ shape: "circle", size: 1.05, fill: "ink", stroke: "paper", weight: 0.6 }];
const FORT = [{ shape: "hexagon", size: 0.95, fill: "ink" }];
const RING = [{ shape: "circle", size: 1.15, stroke: "ink", weight: 1.2 }];

const junctionTest =
  ({ neighbours }) =>
  (bus) =>
    neighbours[bus].length > 2;
const groupsOf = ({ buses, sizes }) => split(unpacked(buses), unpacked(sizes));

/**
 * The scene with what the screen asks for in `state.structure`.
 *
 * That adds `ground` and `tags`, which paint before the edges and before the labels. A `bare` scene
 * draws no edges of its own, and its `hidden` buses are neither labelled nor hit.
 */
export function withStructure(scene, graph, state) {
  const wanted = state.structure;
  if (!wanted) return scene;
  if (wanted.regions) return withRegions(scene, graph, wanted);
  const parts = partsOf(graph, state);
  const { junctions, strands, specials } = parts;
  const legend = [...strands, ...specials].filter((layer) => layer.buses.length);
  const tags = (painter, space) => paintTags(painter, space, specials);
  const ground = (painter) => {
    paintRegions(painter, specials);
    if (wanted.alone) paintPlainEdges(painter, parts);
    paintStrands(painter, strands);
    if (!wanted.alone) painter.brush.glyphs(painter.brush.visible(junctions), RING, painter.radius);
  };
  if (!wanted.alone) {
    const ring = { mark: "junction", label: "Junction", buses: junctions, glyph: RING };
    return { ...scene, ground, tags, legend: [...scene.legend, ring, ...legend] };
  }
  const picture = {
    ...scene,
    ground,
    tags,
    bare: true,
    buses: [...scene.buses.filter(({ mark }) => mark === "outside"), ...busLayers(parts)],
    legend: [...scene.under, ...scene.lines, ...scene.over, ...legend],
    key: [],
  };
  return wanted.contracted ? contracted(picture, graph, parts, state.area) : picture;
}

function withRegions(scene, graph, { regions, forts }) {
  const groups = groupsOf(regions).map((buses, at) => region(graph, buses, String(at + 1)));
  const layers = REGION_COLOURS.map((colour, turn) => ({
    colour,
    regions: groups.filter((_, at) => at % REGION_COLOURS.length === turn),
  }));
  const buses = groups.flatMap((group) => group.buses);
  const entry = { mark: "region", label: "Fort neighbourhood", buses, glyph: patch("orange") };
  const dark = new Set(unpacked(forts));
  const fort = { mark: "fort", label: "Bus of a fort", buses: [...dark], glyph: FORT };
  const others = scene.buses.map((layer) => ({
    ...layer,
    buses: layer.buses.filter((bus) => !dark.has(bus)),
  }));
  return {
    ...scene,
    buses: [...others, fort].filter((layer) => layer.buses.length),
    ground: (painter) => paintRegions(painter, layers),
    tags: (painter, space) => paintTags(painter, space, layers),
    legend: [...(buses.length ? [entry] : []), ...scene.legend],
  };
}

const partsByArea = new WeakMap();

/** The parts that reach into the study area, worked out once for it. */
function partsOf(graph, { area, structure }) {
  if (partsByArea.has(area)) return partsByArea.get(area);
  const isJunction = junctionTest(graph);
  const isOwn = (bus) => area.has(bus) && !isJunction(bus);
  const inArea = (groups) => groupsOf(groups).filter((buses) => buses.some(isOwn));
  const strands = Object.entries(STRANDS).map(([mark, look]) => {
    const walks = inArea(structure.walks[mark]);
    return { ...look, mark, walks, buses: walks.flat().filter(isOwn), glyph: sample(mark, look) };
  });
  const specials = Object.entries(TYPES).map(([type, kind]) => {
    const regions = inArea(structure.specials[type]).map((one) => region(graph, one, type));
    const { colour } = STRANDS[kind];
    const buses = regions.flatMap((one) => one.buses);
    const entry = { mark: `type-${type}`, label: `Type ${type}`, glyph: patch(colour) };
    return { ...entry, colour, regions, buses };
  });
  const [direct, beyond] = [[], []];
  graph.neighbours.forEach((others, bus) => {
    for (const other of others) {
      if (other < bus || isOwn(bus) || isOwn(other)) continue;
      const joins = isJunction(bus) && isJunction(other) && (area.has(bus) || area.has(other));
      (joins ? direct : beyond).push(bus, other);
    }
  });
  const junctions = area.buses.filter(isJunction);
  partsByArea.set(area, { junctions, strands, specials, direct, beyond });
  return partsByArea.get(area);
}

function region({ neighbours }, buses, tag) {
  const members = new Set(buses);
  const edges = buses.flatMap((bus) =>
    neighbours[bus].flatMap((other) => (other > bus && members.has(other) ? [bus, other] : [])),
  );
  return { buses, edges, tag };
}

/** Junctions are the strong marks. Other buses are beads on their strand, and a dead end is open. */
function busLayers({ junctions, strands }) {
  const beads = strands.flatMap(({ mark, colour, walks, buses }) => {
    const tips = new Set(mark === "spur" ? walks.map((walk) => walk.at(-1)) : []);
    const bead = { shape: "circle", size: 0.55, fill: colour };
    const tip = { ...bead, size: 0.6, fill: "paper", stroke: colour, weight: 1.2 };
    return [
      { buses: buses.filter((bus) => !tips.has(bus)), glyph: [bead] },
      { buses: buses.filter((bus) => tips.has(bus)), glyph: [tip] },
    ];
  });
  return [...beads, { mark: "junction", label: "Junction", buses: junctions, glyph: JUNCTION }];
}

/**
 * A path stays as it is where it carries a mark, such as a PMU, has no junction to shrink to,
 * or leaves the picture of the study area.
 */
function contracted(scene, graph, parts, { places }) {
  const { strands, specials } = parts;
  const marked = new Set([...scene.over, ...scene.under].flatMap((layer) => [...layer.buses]));
  const isJunction = junctionTest(graph);
  const holds = (bus) => (marked.has(bus) && !isJunction(bus)) || (places && !isDrawn(places, bus));
  const stays = (walk) => !isJunction(walk[0]) || walk.some(holds);
  const only = (test) => strands.map((one) => ({ ...one, walks: one.walks.filter(test) }));
  const [whole, shrunk] = [only(stays), only((walk) => !stays(walk))];
  const hidden = new Set(shrunk.flatMap(({ walks }) => walks.flat()));
  for (const bus of hidden) if (isJunction(bus)) hidden.delete(bus);
  const shown = (bus) => !hidden.has(bus);
  const cores = specials.map((layer) => ({
    ...layer,
    regions: layer.regions.map(({ buses, tag }) => {
      const edges = buses.filter(isJunction);
      return { buses: edges, edges: edges.length > 1 ? edges : [], tag };
    }),
  }));
  return {
    ...scene,
    hidden,
    buses: [
      ...scene.buses.map((layer) => ({ ...layer, buses: layer.buses.filter(shown) })),
      { mark: "contracted", buses: [...hidden], glyph: [] },
    ],
    ground: (painter) => {
      paintRegions(painter, cores, 1.35);
      paintPlainEdges(painter, parts);
      paintStrands(painter, whole);
      paintContracted(painter, shrunk);
    },
    tags: (painter, space) => paintTags(painter, space, cores),
  };
}

const patch = (colour) => [
  { shape: "circle", size: 2, fill: colour, alpha: 0.25 },
  { shape: "circle", size: 2, stroke: colour },
];

function sample(mark, { colour, width, dashed }) {
  const line = { shape: "minus", size: 2.2, stroke: colour, weight: 3 * width, dashed };
  const tip = { shape: "circle", size: 0.7, dx: 1.8, fill: "paper", stroke: colour, weight: 1.5 };
  return mark === "spur" ? [line, tip] : [line];
}
