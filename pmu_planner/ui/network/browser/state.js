// The state that Python sent, unpacked.

import { split, unpacked } from "./arrays.js";

const SITE_MARKS = ["pinned", "forbidden", "installed", "exempt", "zeroInjection", "injections"];
const PLAN_MARKS = ["pmus", "added", "removed", "selected", "focus"];

export function readState(data, graph, area) {
  const state = { ...data, area };
  for (const name of SITE_MARKS) state[name] = new Set(unpacked(data.sites?.[name]));
  for (const name of PLAN_MARKS) state[name] = new Set(unpacked(data[name]));
  const costed = [...unpacked(data.sites?.costed)];
  state.costs = new Map(costed.map((bus, at) => [bus, data.sites.costs[at]]));
  state.substations = data.sites?.substations ?? {};
  state.flows = unpacked(data.sites?.flows);
  Object.assign(state, readWiring(data.wiring));
  state.overlays = data.overlays.map(readOverlay).filter((group) => group.members.size);
  state.hasFindings = Boolean(data.overlays.length || data.scale || data.structure);
  state.colouring = data.colouring && readColouring(data.colouring, graph, area);
  if (state.colouring) state.pmus = new Set(state.colouring.buses[0]);
  state.needed = (bus) =>
    area.has(bus) && !area.low.has(bus) && !state.exempt.has(bus) && !graph.internalBuses.has(bus);
  state.scale = data.scale && readScale(data.scale, state);
  state.unobserved = new Set(state.colouring?.buses.at(-1).filter(state.needed));
  state.tally = state.colouring && tallyOf(state);
  return state;
}

/** How many buses need observing, and how many of them are `seen` after each step. */
function tallyOf({ colouring, needed }) {
  let sum = 0;
  const seen = colouring.buses.map((buses) => (sum += buses.filter(needed).length));
  return { needed: seen.pop(), seen };
}

/** `devices` has, for each bus, the far ends that each of its PMUs reads. `wires` are edges. */
function readWiring(wiring) {
  const [devices, wires, buses] = [new Map(), [], unpacked(wiring?.buses)];
  split(unpacked(wiring?.far), unpacked(wiring?.sizes)).forEach((ends, at) => {
    devices.set(buses[at], [...(devices.get(buses[at]) ?? []), ends]);
    for (const far of wiring.limited ? ends : []) wires.push(buses[at], far);
  });
  const stacked = [...devices.keys()].filter((bus) => devices.get(bus).length > 1);
  return { devices, wires, stacked, deviceCount: wiring && buses.length };
}

function readOverlay(group) {
  const kind = group.buses ? "buses" : "edges";
  const indices = unpacked(group[kind]);
  return { ...group, [kind]: indices, members: new Set(indices) };
}

/** `buses[step]` lists what each step reveals; the list after the last, the area's dark buses. */
function readColouring(data, graph, area) {
  const [observed, revealers] = [unpacked(data.buses), unpacked(data.by)];
  const buses = split(observed, unpacked(data.sizes));
  const steps = buses.length;
  const [step, by] = [new Uint32Array(graph.size).fill(steps), new Uint32Array(graph.size)];
  observed.forEach((bus, at) => (by[bus] = revealers[at]));
  buses.forEach((revealed, number) => {
    for (const bus of revealed.sort((one, other) => one - other)) step[bus] = number;
  });
  buses.push(area.buses.filter((bus) => step[bus] === steps));
  const jointStep = data.joint ? steps - 1 : null;
  return { step, by, steps, buses, jointStep, isFlowStep: unpacked(data.flowSteps) };
}

/** `share(bus)` places a bus's value between 0 and 1, or is NaN where it has none. */
function readScale(scale, { area, exempt }) {
  const isSpared = (bus) => !area.has(bus) || area.low.has(bus) || exempt.has(bus);
  const values = unpacked(scale.values);
  const counts = (bus) => Number.isFinite(values[bus]) && !(scale.needed_only && isSpared(bus));
  const usable = values.filter((value, bus) => counts(bus) && (!scale.log || value > 0));
  const low = usable.reduce((one, other) => Math.min(one, other), usable[0] ?? 0);
  // Values that are nearly alike should look it, so a logarithmic scale spans a doubling at least.
  const high = usable.reduce((one, other) => Math.max(one, other), scale.log ? 2 * low : low);
  const stretch = scale.log ? (value) => Math.log(Math.max(value, low)) : (value) => value;
  const share = (bus) => {
    if (!counts(bus)) return NaN;
    return high > low ? (stretch(values[bus]) - stretch(low)) / (stretch(high) - stretch(low)) : 0;
  };
  return { ...scale, values, low, high, share };
}
