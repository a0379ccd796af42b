// The Layers menu. A screen's own layers are switched through Python, which draws them on demand.

import { element, part } from "./dom.js";

/** Up to about this many buses, equipment shows without zooming in. */
const SEEN_WHOLE = 300;

/** What the planner has chosen for each grid. It holds on every screen. */
const chosenByGrid = new Map();

export class LayersMenu {
  #offered = "";
  #closeFromOutside = (event) => {
    if (!event.composedPath().includes(this.panel.parentNode)) this.#open(false);
  };

  /**
   * `onChosen` follows a change of `chosen`. `onOffered` gets the label of a screen's layer, and
   * whether it is wanted.
   */
  constructor(root, graph, digest, { onChosen, onOffered }) {
    if (!chosenByGrid.has(digest)) chosenByGrid.set(digest, {});
    this.chosen = chosenByGrid.get(digest);
    this.controls = [...root.querySelectorAll(".pmu-menu [name]")];
    for (const control of this.controls) {
      control.onchange = () => {
        const { name, type, checked, value } = control;
        this.chosen[name] =
          type === "checkbox" ? checked : name === "lowest" ? Number(value) : value;
        onChosen();
      };
    }
    const from = ({ lowest }, level) =>
      new Option(
        level < graph.levels.length - 1 ? `From ${+lowest.toPrecision(6)} kV` : "All voltages",
        level,
      );
    part(root, "lowest").append(...graph.levels.map(from).reverse());

    [this.button, this.panel] = [part(root, "layers"), part(root, "menu")];
    part(root, "afar").hidden = graph.size <= SEEN_WHOLE;
    this.wholeGrid = part(root, "whole");
    this.extras = part(root, "offered");
    this.onOffered = onOffered;
    this.button.onclick = () => this.#open(this.panel.hidden);
    this.panel.parentNode.onkeydown = ({ key }) => {
      if (key !== "Escape") return;
      this.#open(false);
      this.button.focus();
    };
  }

  /** Show and return the choices in force. Those that clash, or default to null, are not offered. */
  settle(defaults, clashes) {
    const choices = { ...defaults, ...this.chosen };
    for (const name of Object.keys(defaults)) if (defaults[name] === null) choices[name] = null;
    for (const name of clashes) choices[name] = false;
    for (const control of this.controls) {
      const obstacle =
        (defaults[control.name] === null && "This grid's data gives none") ||
        (clashes.includes(control.name) && "Not drawn in this picture");
      control.disabled = Boolean(obstacle);
      control.parentNode.title = obstacle || "";
      if (control.type === "checkbox") control.checked = Boolean(choices[control.name]);
      else if (!control.disabled) control.value = choices[control.name];
      else control.selectedIndex = 0;
    }
    this.wholeGrid.hidden = defaults.whole === null;
    return choices;
  }

  /** `layers` maps the label of each of the screen's layers to whether it is shown. */
  offer(layers) {
    const labels = Object.keys(layers);
    // Built anew only when the list changes, or a box would lose the keyboard's focus.
    if (this.#offered !== JSON.stringify(labels)) {
      this.#offered = JSON.stringify(labels);
      this.extras.replaceChildren(...labels.map((label) => this.#row(label)));
    }
    for (const box of this.extras.querySelectorAll("input")) box.checked = layers[box.value];
  }

  #row(label) {
    const box = Object.assign(element("input", ""), { type: "checkbox", value: label });
    box.onchange = () => this.onOffered(label, box.checked);
    return element("label", "", box, label);
  }

  #open(open) {
    this.panel.hidden = !open;
    this.button.ariaExpanded = String(open);
    // On the document, since the menu must also close for a click beside the map.
    if (open) document.addEventListener("pointerdown", this.#closeFromOutside, true);
    else document.removeEventListener("pointerdown", this.#closeFromOutside, true);
  }
}
