// What is on the map, as layers. Both renderers, the legend and the probe read this one list.
//
// A layer is `{buses, glyph}` or `{edges, colour, arrows, dashed, thin}`, or `{edges, colour,
// end}` for a mark near each edge's first bus. With a `label` it is in the legend; with a `mark`
// the probe knows it by that name. A scene's `legend` lists the study's marks, and its `key` the
// grid's own symbols. The buses of a `quiet` layer get no label for it, and one with a `crowd` is
// sized as if it had that many.

import { grouped } from "./arrays.js";
import { FILLS, MARKS, centred, halo, outline, shaded } from "./glyphs.js";
import { withStructure } from "./structure.js";
import { rampColour } from "./theme.js";

const BUS_SHAPES = ["circle", "diamond", "star"];
const SHADES = 24;
const FILL_LABELS = {
  low: "Below the lowest voltage",
  exempt: "Need not be observed",
  plain: "Bus",
  waiting: "Not observed",
  inferred: "Inferred",
  measured: "Measured",
  unobserved: "Unobserved",
};
const FILL_NAMES = Object.keys(FILL_LABELS);
const [LOW, EXEMPT, PLAIN, WAITING, INFERRED, MEASURED, UNOBSERVED] = FILL_NAMES.keys();
/** From the best off to the worst. The shades of a scale lie between the last two. */
const RANKS = [LOW, EXEMPT, PLAIN, MEASURED, INFERRED, WAITING, UNOBSERVED];

export const isFilled = (layer) => (layer.buses ?? layer.edges)?.length !== 0;

/** The scene with each layer changed by `change`, and without those that are then empty. */
export function narrowed(scene, change) {
  const lists = ["under", "buses", "lines", "over", "equipment", "legend", "key"];
  const changed = lists.map((list) => [list, scene[list].map(change).filter(isFilled)]);
  return { ...scene, ...Object.fromEntries(changed) };
}

/** `step` is the step of the colouring on show, or null for its result. */
export function buildScene(graph, state, theme, step) {
  const groups = state.overlays.map(overlayLayer);
  const layers = [...stepLayers(state, step), ...markLayers(state), ...groups];
  const shown = layers.filter(isFilled);
  const scene = {
    area: state.area,
    under: shown.filter((layer) => layer.under),
    buses: [...outsideLayers(state), ...busLayers(graph, state, theme, step)],
    lines: shown.filter((layer) => layer.edges),
    over: shown.filter((layer) => layer.buses && !layer.under),
    legend: [...shown, ...zeroInjectionLayers(graph, state)],
    key: gridLayers(graph, state.area),
  };
  return withStructure(scene, graph, state);
}

function outsideLayers({ area }) {
  const layer = { mark: "outside", label: "Outside the study area", buses: area.outside };
  return area.outside.length ? [{ ...layer, glyph: FILLS.outside("circle"), rank: -1 }] : [];
}

/** A bus that needs no observing recedes, unless the player shows how the others are reached. */
function fillOf({ colouring, unobserved, area, exempt }, step, bus) {
  const receded = area.low.has(bus) ? LOW : exempt.has(bus) ? EXEMPT : null;
  if (!colouring) return receded ?? PLAIN;
  if (step === null && receded !== null) return receded;
  const seen = colouring.step[bus];
  if (seen <= (step ?? colouring.steps - 1)) return seen <= 1 ? MEASURED : INFERRED;
  if (receded !== null) return receded;
  return step === null && unobserved.has(bus) ? UNOBSERVED : WAITING;
}

/** Each bus of the area once, grouped by its look so that each group is painted in one go. */
function busLayers(graph, state, theme, step) {
  const fills = FILL_NAMES.length + SHADES;
  const lookOf = (bus) => {
    const share = state.scale?.share(bus);
    let fill = fillOf(state, step, bus);
    if (share >= 0) fill = FILL_NAMES.length + Math.round(share * (SHADES - 1));
    else if (state.scale && fill >= PLAIN && fill !== UNOBSERVED) fill = WAITING;
    const shape = graph.internalBuses.has(bus) ? 2 : Number(state.zeroInjection.has(bus));
    return fill * BUS_SHAPES.length + shape;
  };
  return grouped(state.area.buses, fills * BUS_SHAPES.length, lookOf).flatMap((buses, look) => {
    if (!buses.length) return [];
    const shape = BUS_SHAPES[look % BUS_SHAPES.length];
    const fill = Math.floor(look / BUS_SHAPES.length);
    return { buses, ...busLook(fill, shape, state, theme, step) };
  });
}

function busLook(fill, shape, state, theme, step) {
  const mark = FILL_NAMES[fill];
  if (!mark) {
    const share = (fill - FILL_NAMES.length) / (SHADES - 1);
    const [glyph, sample] = [shape, "circle"].map((one) => shaded(one, rampColour(theme, share)));
    return { glyph, sample, rank: RANKS.indexOf(WAITING) + (1 + share) / 3 };
  }
  let label = FILL_LABELS[mark];
  if (fill === WAITING && step !== null) label = "Not yet observed";
  if (fill === LOW) label = `Below ${state.area.minKv} kV`;
  if (fill === WAITING && state.scale) label = "No value";
  const [glyph, sample] = [shape, "circle"].map(FILLS[mark]);
  return { mark, label, glyph, sample, rank: RANKS.indexOf(fill) };
}

function markLayers(state) {
  const layer = (mark, label, buses) => ({ mark, label, buses: [...buses], glyph: MARKS[mark] });
  return [
    { mark: "wired", label: "Wired end", edges: state.wires, colour: "blue", end: "stub" },
    { mark: "flow-meter", label: "Flow meter", edges: state.flows, colour: "ink", end: "bar" },
    { ...layer("several", "Several PMUs", state.stacked), quiet: true, crowd: state.pmus.size },
    layer("pmu", "PMU", state.pmus),
    {
      ...layer("injection-meter", "Injection meter", state.injections),
      sample: centred(MARKS["injection-meter"]),
    },
    layer("installed", "Installed", state.installed),
    layer("added", "Just added", state.added),
    layer("removed", "Just removed", state.removed),
    layer("forbidden", "Forbidden", state.forbidden),
    layer("pinned", "Pinned", state.pinned),
    layer("selected", "Selected", state.selected),
  ];
}

/** An entry, for the legend alone, that says what a bus's own shape means. */
function shapeLayer(mark, label, buses, shape) {
  return { mark, label, buses, glyph: FILLS.plain(shape) };
}

function zeroInjectionLayers(graph, { area, zeroInjection }) {
  const buses = [...zeroInjection].filter((bus) => area.has(bus) && !graph.internalBuses.has(bus));
  return [shapeLayer("zero-injection", "Zero injection", buses, "diamond")].filter(isFilled);
}

function gridLayers(graph, area) {
  const inArea = (buses) => [...buses].filter((bus) => area.has(bus));
  const parallel = graph.edges.parallel.find((edges) => edges.length) ?? [];
  return [
    shapeLayer("star-point", "Star point", inArea(graph.starPoints), "star"),
    shapeLayer("line-point", "Within a line", inArea(graph.linePoints), "star"),
    { label: "Parallel circuits", edges: parallel, colour: "grey", double: true },
  ].filter(isFilled);
}

function stepLayers({ colouring, unobserved, animate }, step) {
  if (!animate) return [];
  if (step === null) {
    const buses = unobserved.size ? colouring.buses.at(-1) : [];
    return [{ mark: "fort", label: "Fort", buses, glyph: halo("red"), under: true }];
  }
  const arrowsTo = (buses) =>
    buses.flatMap((bus) => (colouring.by[bus] === bus ? [] : [colouring.by[bus], bus]));
  const buses = colouring.buses[step];
  const together = step === colouring.jointStep;
  const colour = together ? "purple" : "orange";
  const label = together ? "Solved together" : "This step";
  const earlier = arrowsTo(colouring.buses.slice(1, step).flat());
  const now = { colour, edges: arrowsTo(buses), arrows: true, dashed: together, grows: true };
  return [
    { mark: "this-step", label, buses, glyph: halo(colour), under: true },
    { edges: earlier, colour: "teal", arrows: true, thin: true },
    { label: step === 1 ? "Measures" : "Reveals", ...now },
  ];
}

function overlayLayer(group) {
  if (group.edges) return group;
  const under = group.shape === "halo";
  const glyph = under ? halo(group.colour) : outline(group.shape, group.colour);
  return { ...group, glyph, under };
}
