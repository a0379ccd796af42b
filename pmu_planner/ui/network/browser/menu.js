// The Layers menu. A screen's own layers are switched through Python, which draws them on demand.

import { element, part } from "./dom.js";

export class LayersMenu {
  #offered = "";

  /** `onOffered` gets the label of a screen's layer, and whether it is wanted. */
  constructor(root, { onOffered }) {
    [this.button, this.panel] = [part(root, "layers"), part(root, "menu")];
    this.extras = part(root, "offered");
    this.onOffered = onOffered;
    this.button.onclick = () => this.#open(this.panel.hidden);
    root.addEventListener("pointerdown", ({ target }) => {
      if (!this.panel.parentNode.contains(target)) this.#open(false);
    });
    this.panel.parentNode.onkeydown = ({ key }) => {
      if (key !== "Escape") return;
      this.#open(false);
      this.button.focus();
    };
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
  }
}
