// The sentences under the map: what each step of the player does, and what is hidden.

import { amount, busCount, counted, listing } from "./wording.js";

/** `step` is null for the result. */
export function caption(graph, state, step) {
  const { seen, needed } = state.tally;
  const tally = `${amount(seen.at(step ?? -1))} of ${busCount(needed)} observed`;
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
    count(pmus) && `${amount(count(pmus))} with a PMU`,
    count(unobserved) && `${amount(count(unobserved))} unobserved`,
  ];
  return `Hidden: ${parts.filter(Boolean).join(", ")}`;
}
