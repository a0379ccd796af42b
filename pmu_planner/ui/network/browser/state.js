// The state that Python sent, unpacked.

import { grouped, unpacked } from "./arrays.js";

const SITE_MARKS = ["pinned", "forbidden", "installed", "exempt", "zeroInjection"];
const PLAN_MARKS = ["pmus", "added", "removed", "selected", "focus"];

export function readState(data, graph) {
  const state = { ...data, notes: data.notes ?? {} };
  for (const name of SITE_MARKS) state[name] = new Set(unpacked(data.sites?.[name]));
  for (const name of PLAN_MARKS) state[name] = new Set(unpacked(data[name]));
  const costed = [...unpacked(data.sites?.costed)];
  state.costs = new Map(costed.map((bus, at) => [bus, data.sites.costs[at]]));
  state.overlays = data.overlays.map(readOverlay).filter((group) => group.members.size);
  state.scale = data.scale && readScale(data.scale);
  state.colouring = data.colouring && readColouring(data.colouring);
  if (state.colouring) state.pmus = new Set(state.colouring.buses[0]);
  const needed = (bus) => !state.exempt.has(bus) && !graph.internalBuses.has(bus);
  state.unobserved = new Set(state.colouring?.buses.at(-1).filter(needed));
  return state;
}

function readOverlay(group) {
  const kind = group.buses ? "buses" : "edges";
  const indices = unpacked(group[kind]);
  return { ...group, [kind]: indices, members: new Set(indices) };
}

/** `buses[step]` lists what each step reveals; the list after the last holds what stays dark. */
function readColouring({ step, by, steps, joint }) {
  const stepOf = unpacked(step);
  const buses = grouped(stepOf.length, steps + 1, (bus) => stepOf[bus]);
  return { step: stepOf, by: unpacked(by), steps, buses, jointStep: joint ? steps - 1 : null };
}

/** `share(bus)` places a bus's value between 0 and 1, or is NaN where it has none. */
function readScale(scale) {
  const values = unpacked(scale.values);
  const usable = values.filter((value) => Number.isFinite(value) && (!scale.log || value > 0));
  const low = usable.reduce((one, other) => Math.min(one, other), usable[0] ?? 0);
  const high = usable.reduce((one, other) => Math.max(one, other), low);
  const stretch = scale.log ? (value) => Math.log(Math.max(value, low)) : (value) => value;
  const share = (bus) => {
    if (!Number.isFinite(values[bus])) return NaN;
    return high > low ? (stretch(values[bus]) - stretch(low)) / (stretch(high) - stretch(low)) : 0;
  };
  return { ...scale, values, low, high, share };
}
