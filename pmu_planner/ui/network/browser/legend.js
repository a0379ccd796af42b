// The legend: a sample of every labelled layer on the map, painted by the map's own brush.

import { Brush } from "./brush.js";
import { element, part } from "./dom.js";
import { figure } from "./wording.js";

const [WIDTH, HEIGHT] = [24, 22];

/** Under a map with findings, the grid's own symbols would bury theirs, and go to the menu. */
export function showLegend(root, scene, { scale, hasFindings }, theme) {
  const pmus = scene.legend.filter((layer) => layer.mark === "pmu");
  const key = entries(scene.key, theme);
  part(root, "key").replaceChildren(...(hasFindings ? key : []));
  part(root, "legend").replaceChildren(
    ...(scale ? [colourBar(scale, theme)] : []),
    ...entries([...pmus, ...scene.buses.toReversed(), ...scene.legend], theme),
    ...(hasFindings ? [] : key),
    ...(scene.note ? [element("li", "pmu-note", scene.note)] : []),
    ...(scene.area.places ? [beyondEntry(scene.beyond)] : []),
  );
}

/** Its button changes between the study area's own picture and the whole grid. */
function beyondEntry(beyond) {
  if (!beyond) return element("li", "", element("button", "", "Show the study area alone"));
  const { text, marked } = beyond;
  return element("li", marked ? "pmu-note" : "", text, element("button", "", "Show"));
}

function entries(layers, theme) {
  const labelled = new Map(layers.flatMap((layer) => (layer.label ? [[layer.label, layer]] : [])));
  return [...labelled].map(([label, layer]) => element("li", "", sample(layer, theme), label));
}

function sample(layer, theme) {
  const canvas = element("canvas", "");
  [canvas.width, canvas.height] = [WIDTH * devicePixelRatio, HEIGHT * devicePixelRatio];
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  // Three stand-in buses: the middle, for a glyph, and the two ends of a line.
  const middle = HEIGHT / 2 + (layer.mark === "pinned" ? 9 : 0);
  const frame = {
    x: [WIDTH / 2, 2, WIDTH - 2],
    y: [middle, middle, middle],
    width: WIDTH,
    height: HEIGHT,
  };
  const brush = new Brush(context, theme, frame);
  if (layer.buses) {
    brush.glyphs([0], layer.sample ?? layer.glyph, layer.sample ? 5.5 : 4.2);
  } else if (layer.end) {
    brush.lines([1, 2], { colour: "edge", width: 1.4 });
    brush.ends([1, 2], { ...layer, width: 3.5, reach: WIDTH / 2 });
  } else if (layer.middle) {
    brush.lines([1, 2], { colour: "edge", width: 1.4 });
    brush.glyphs([0], layer.middle, 7.5);
  } else if (layer.width) {
    brush.links([1, 2], { ...layer, gap: layer.width / 2 });
  } else if (layer.double) {
    for (const shift of [-2, 2]) brush.lines([1, 2], { colour: layer.colour, width: 1.2, shift });
  } else {
    const { colour, dashed, arrows } = layer;
    brush.links([1, 2], { colour, dashed, width: 2.5, head: arrows ? 9 : 0 });
  }
  return canvas;
}

function colourBar({ label, unit, log, low, high }, theme) {
  const bar = element("span", "pmu-ramp");
  bar.style.background = `linear-gradient(to right, ${theme.ramp.join(", ")})`;
  const title = `${label}${log ? " (log scale)" : ""}: ${figure(low, unit)}`;
  return element("li", "", title, bar, figure(high, unit));
}
