// What hovering over a bus tells.

import { element } from "./dom.js";
import { pmusAt } from "./substations.js";
import { amount, busTitle, counted, figure, listing } from "./wording.js";

const OFFSET = 18;
const MOST_BUSES = 8;

/** Fill the tooltip, and put it beside the bus, on the side that has room. */
export function showTooltip(tooltip, camera, state, bus, { substations }) {
  const { graph } = camera;
  const [title, ...lines] = substations
    ? [substations.nameOf(bus), ...substationLines(graph, state, substations.busesOf(bus))]
    : [busTitle(graph.ids[bus]), ...details(graph, state, bus)];
  tooltip.replaceChildren(
    element("b", "", title),
    ...lines.map((line) => element("div", "", line)),
  );
  const { x, y } = camera.toScreen(bus);
  const beside = (at, size, room) =>
    Math.max(at + OFFSET + size > room ? at - OFFSET - size : at + OFFSET, 4);
  const left = beside(x, tooltip.offsetWidth, camera.width);
  tooltip.style.translate = `${left}px ${beside(y, tooltip.offsetHeight, camera.height)}px`;
}

/** A line for each bus, those with the most PMUs first. */
function substationLines(graph, state, buses) {
  const line = (bus) => {
    const [count, value] = [pmusAt(state, bus), state.scale?.values[bus]];
    const words = [
      busTitle(graph.ids[bus]),
      graph.kv[bus] && `${+graph.kv[bus].toPrecision(5)} kV`,
      count && counted(count, "PMU", "PMUs"),
      ...["pinned", "installed", "forbidden", "unobserved"].filter((mark) => state[mark].has(bus)),
      Number.isFinite(value) && figure(value, state.scale.unit),
      ...state.overlays.map((group) => group.buses && group.members.has(bus) && group.label),
    ];
    return words.filter(Boolean).join(" · ");
  };
  const real = buses.filter((bus) => !graph.starPoints.has(bus));
  real.sort((one, other) => pmusAt(state, other) - pmusAt(state, one));
  const more = real.length - MOST_BUSES;
  return [
    ...real.slice(0, MOST_BUSES).map(line),
    ...(more > 0 ? [`and ${amount(more)} more`] : []),
  ];
}

function details(graph, state, bus) {
  const { ids, names, kv, aliases, neighbours } = graph;
  const neighbour = (other) => {
    const circuits = graph.circuits(bus, other);
    return circuits > 1 ? `${ids[other]} (${circuits} circuits)` : ids[other];
  };
  const about = [names[bus] !== ids[bus] && names[bus], kv[bus] && `${+kv[bus].toPrecision(5)} kV`];
  const value = state.scale?.values[bus];
  const lines = [
    about.filter(Boolean).join(" · "),
    aliases[bus] && `Also called ${listing(aliases[bus], 6, String)}`,
    ...factLines(graph, state, bus),
    siteLine(graph, state, bus),
    ...equipmentLines(graph, state, bus),
    state.colouring && sightingLine(graph, state, bus),
    Number.isFinite(value) && `${state.scale.label}: ${figure(value, state.scale.unit)}`,
    ...state.overlays.map((group) => group.buses && group.members.has(bus) && group.label),
    state.notes[bus],
    neighbours[bus].length ? `Joined to ${listing(neighbours[bus], 8, neighbour)}` : "No branch",
  ];
  return lines.filter(Boolean);
}

function factLines(graph, { substations }, bus) {
  const { facts, internalBuses } = graph;
  if (internalBuses.has(bus)) return [];
  const origin = substations[bus]
    ? "set under Sites"
    : facts.fromFile[bus]
      ? "from the file"
      : "guessed";
  const megawatts = +facts.capacities[bus].toPrecision(6);
  const others = [
    facts.area(bus) && `Area: ${facts.area(bus)}`,
    megawatts && `Generating capacity ${amount(megawatts)} MW`,
    facts.dcTerminals.has(bus) && "DC terminal",
  ];
  return [
    `Substation: ${substations[bus] || graph.substationTitle(bus)} (${origin})`,
    others.filter(Boolean).join(" · "),
  ];
}

function siteLine(graph, state, bus) {
  if (graph.starPoints.has(bus)) return "Star point of a three-winding transformer";
  if (graph.linePoints.has(bus)) return "Point within a multi-section line";
  const words = {
    pmus: "PMU",
    pinned: "Pinned",
    installed: "Installed",
    forbidden: "Forbidden",
    added: "Just added",
    removed: "PMU just removed",
    zeroInjection: "Zero injection",
    injections: "Injection meter",
    exempt: "Need not be observed",
  };
  const said = Object.keys(words).flatMap((mark) => (state[mark].has(bus) ? words[mark] : []));
  if (state.costs.has(bus)) said.push(`Cost ${amount(state.costs.get(bus))}`);
  if (!state.area.has(bus)) said.push("Outside the study area");
  if (state.area.low.has(bus)) said.push(`Below ${state.area.minKv} kV: need not be observed`);
  return said.join(" · ");
}

function equipmentLines({ ids }, { devices, flows }, bus) {
  const named = (buses) => listing(buses, 8, (other) => ids[other]);
  const lines = (devices.get(bus) ?? []).map((far, at, all) => {
    const currents = `the ${far.length > 1 ? "currents" : "current"} to ${named(far)}`;
    const name = all.length > 1 ? `PMU ${at + 1} of ${all.length}` : "The PMU";
    return `${name} reads ${far.length ? currents : "the voltage alone"}`;
  });
  const metered = [...flows].filter((_, at) => flows[at ^ 1] === bus);
  return [...lines, metered.length && `Metered flow to ${named(metered)}`];
}

function sightingLine({ ids }, { colouring, injections }, bus) {
  const [step, by] = [colouring.step[bus], colouring.by[bus]];
  if (step === colouring.steps) return "Not observed";
  if (step === 0) return "";
  if (step === 1) return `Measured by the PMU at ${ids[by]}`;
  if (step === colouring.jointStep) return `Solved together with others in step ${step}`;
  if (colouring.isFlowStep[step])
    return `Revealed by the metered flow to ${ids[by]} in step ${step}`;
  const own = `its own ${injections.has(bus) ? "injection meter" : "zero injection"}`;
  return `Revealed by ${by === bus ? own : ids[by]} in step ${step}`;
}
