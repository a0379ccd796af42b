// What a click on a bus does: the toolbar's choice, and the buses that refuse it.

import { part } from "./dom.js";
import { busTitle } from "./wording.js";

const HINTS = {
  pinned: "Click a bus to pin a PMU there, and again to free it",
  forbidden: "Click a bus to forbid a PMU there, and again to free it",
  installed: "Click a bus that has a PMU already, and again to remove it",
  free: "Click a pinned or forbidden bus to free it",
};
const BY_SUBSTATION = "Click a substation to see its buses";

export class Modes {
  mode = null;
  #suspended = false;

  constructor(root) {
    [this.group, this.hint] = [part(root, "modes"), part(root, "hint")];
    this.buttons = [...this.group.querySelectorAll("button")];
    for (const button of this.buttons) button.onclick = () => this.#choose(button.value);
  }

  offer({ canEdit, canSelect, selectHint }) {
    this.hints = { ...HINTS, select: selectHint };
    for (const button of this.buttons) {
      button.hidden = !(button.value === "select" ? canSelect : canEdit);
    }
    this.group.hidden = !canEdit;
    const offered = this.buttons.filter((button) => !button.hidden).map((button) => button.value);
    this.#choose(offered.includes(this.mode) ? this.mode : (offered[0] ?? null));
  }

  /** In the view by substation, a click changes no bus. */
  suspend(suspended) {
    if (suspended === this.#suspended) return;
    this.#suspended = suspended;
    for (const button of this.buttons) button.disabled = suspended;
    this.#choose(this.mode);
  }

  /** The action for Python, or null if the click changes nothing. */
  actionFor(graph, state, bus, secondary) {
    const mode = secondary && state.canEdit ? "forbidden" : this.mode;
    this.#say(this.hints[this.mode]);
    if (mode === null || mode === "select") return mode;
    if (graph.starPoints.has(bus))
      return this.#refuse("A transformer's star point can hold no PMU");
    if (graph.linePoints.has(bus)) return this.#refuse("A point within a line can hold no PMU");
    // An installed PMU counts outside the study area too.
    if (mode === "installed") return state.installed.has(bus) ? "free" : mode;
    if (state.installed.has(bus)) {
      return this.#refuse(
        `The PMU at ${graph.ids[bus]} is installed: choose Installed to remove it`,
      );
    }
    if (!state.area.has(bus) && (mode === "pinned" || !state.forbidden.has(bus))) {
      return this.#refuse(
        `${busTitle(graph.ids[bus])} is outside the study area: change that under Rules`,
      );
    }
    if (mode !== "free") return state[mode].has(bus) ? "free" : mode;
    return state.pinned.has(bus) || state.forbidden.has(bus) ? "free" : null;
  }

  #choose(mode) {
    this.mode = mode;
    for (const button of this.buttons) button.ariaPressed = String(button.value === mode);
    this.#say(this.#suspended ? BY_SUBSTATION : this.hints[mode]);
  }

  #refuse(reason) {
    this.#say(reason, true);
    return null;
  }

  #say(text = "Drag to pan, scroll to zoom", refused = false) {
    this.hint.textContent = this.hint.title = text;
    this.hint.classList.toggle("pmu-refused", refused);
  }
}
