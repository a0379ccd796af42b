// The map's sentences: the caption of each step, and what hovering over a bus tells.

const whole = (number) => number.toLocaleString("en-US");
const counted = (count, one, many) => `${whole(count)} ${count === 1 ? one : many}`;
const busCount = (count) => counted(count, "bus", "buses");

export function figure(value, unit = "") {
  const rounded = Number(value.toPrecision(3));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return `${plain ? rounded : rounded.toExponential(1)} ${unit}`.trim();
}

function listing(items, most, say) {
  const said = items.slice(0, most).map(say);
  if (items.length > most) said.push(`${whole(items.length - most)} more`);
  return said.length > 1 ? `${said.slice(0, -1).join(", ")} and ${said.at(-1)}` : said.join("");
}

/** `step` is null for the result. */
export function caption(graph, state, step) {
  const { seen, needed } = state.tally;
  const tally = `${whole(seen.at(step ?? -1))} of ${busCount(needed)} observed`;
  if (step === null) return resultCaption(graph, state, tally);
  return `${stepCaption(graph, state, step)} So far ${tally}.`;
}

function resultCaption({ ids }, { colouring, unobserved }, tally) {
  if (!colouring.buses[0].length) return "No PMU is placed, so no bus is observed.";
  if (!unobserved.size) return `${tally}. Play to see how, step by step.`;
  const fort = colouring.buses.at(-1);
  const named = listing(fort, 5, (bus) => ids[bus]);
  return `Stalls with ${tally}: the rule cannot enter the fort of ${busCount(fort.length)} (${named}).`;
}

function stepCaption({ ids }, { colouring, deviceCount }, step) {
  const { buses, by, steps, jointStep, isFlowStep } = colouring;
  const now = buses[step];
  if (step === 0) {
    if (!now.length) return "No PMU is placed.";
    return `${counted(deviceCount ?? now.length, "PMU", "PMUs")}, at ${listing(now, 8, (bus) => ids[bus])}.`;
  }
  const heading = `Step ${step} of ${steps - 1}`;
  if (step === 1) {
    return `${heading}, domination: the PMUs measure ${counted(now.length, "neighbour", "neighbours")}.`;
  }
  if (step === jointStep) {
    const named = listing(now, 5, (bus) => ids[bus]);
    return `${heading}: the equations of known injections, solved together, reveal ${named}.`;
  }
  const reveals = (bus) => `${ids[by[bus]]} reveals ${by[bus] === bus ? "itself" : ids[bus]}`;
  return `${heading}, ${isFlowStep[step] ? "metered flows" : "propagation"}: ${listing(now, 3, reveals)}.`;
}

/** What is out of sight with the lower levels, so that a part is not taken for the whole plan. */
export function hiddenNote({ area, pmus, unobserved }, isHidden) {
  const count = (buses) => [...buses].filter(isHidden).length;
  const parts = [
    busCount(count(area.buses)),
    count(pmus) && `${whole(count(pmus))} with a PMU`,
    count(unobserved) && `${whole(count(unobserved))} unobserved`,
  ];
  return `Hidden: ${parts.filter(Boolean).join(", ")}`;
}

/** A heading and lines of detail. */
export function describe(graph, state, bus) {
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
  return { heading: `Bus ${ids[bus]}`, lines: lines.filter(Boolean) };
}

function factLines(graph, { substations }, bus) {
  const { facts, internalBuses } = graph;
  if (internalBuses.has(bus)) return [];
  const origin = substations[bus]
    ? "set under Sites"
    : facts.fromFile[bus]
      ? "from the file"
      : "by rule";
  const megawatts = +facts.capacities[bus].toPrecision(6);
  const others = [
    facts.area(bus) && `Area: ${facts.area(bus)}`,
    megawatts && `Generating capacity ${whole(megawatts)} MW`,
    facts.dcTerminals.has(bus) && "DC terminal",
  ];
  return [
    `Substation: ${substations[bus] || graph.substation(bus)} (${origin})`,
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
  if (state.costs.has(bus)) said.push(`Cost ${state.costs.get(bus)}`);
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
