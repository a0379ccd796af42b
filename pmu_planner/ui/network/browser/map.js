// The map as a whole: it joins Python's state, the controls and the stage.

import { StudyArea } from "./area.js";
import { caption } from "./captions.js";
import { showCurve } from "./curve.js";
import { element, part } from "./dom.js";
import { Graph } from "./graph.js";
import { showLegend } from "./legend.js";
import { LayersMenu } from "./menu.js";
import { Modes } from "./modes.js";
import { OneLine } from "./one-line.js";
import { Outbox } from "./outbox.js";
import { Player } from "./player.js";
import { probeOf } from "./probe.js";
import { buildScene } from "./scene.js";
import { watchSearch } from "./search.js";
import { Stage } from "./stage.js";
import { readState } from "./state.js";
import { themeOf } from "./theme.js";
import { showTooltip } from "./tooltip.js";

export class NetworkMap {
  /** The state as Python last sent it, and its text, to tell a repeat. */
  #received = null;
  #signature = "";
  #data = {};

  constructor({ graph, vis, html, css }, key, digest, send) {
    const root = element("div", "pmu-map");
    root.innerHTML = html;
    root.append(element("style", "", css));
    Object.assign(this, { digest, element: root, graph: new Graph(graph) });
    this.outbox = new Outbox(this.graph.ids, (message) => {
      if (root.isConnected) send({ ...message, digest });
    });
    this.modes = new Modes(root);
    this.oneLine = new OneLine(this.graph);
    this.menu = new LayersMenu(root, this.graph, digest, {
      onChosen: () => this.#show(),
      onOffered: (label, wanted) => this.#send(label, wanted ? "show" : "hide"),
    });
    this.player = new Player(root, (grow) => this.#show(grow));
    this.stage = new Stage(part(root, "stage"), this.graph, vis, {
      onClick: (bus, secondary) => this.#click(bus, secondary),
      onHover: () => this.#showTooltip(),
      onDrawn: () => this.#report(),
    });
    this.#wireToolbar(root);
    Object.assign(root.dataset, {
      key,
      buses: this.graph.size,
      renderer: this.stage.renderer.name,
    });
    root.probe = probeOf(this);
  }

  update(data) {
    const theme = themeOf(this.element);
    const signature = JSON.stringify([data, theme, this.menu.chosen]);
    if (signature === this.#signature) return;
    const before = this.#data;
    [this.#signature, this.#data, this.theme] = [signature, data, theme];
    if (JSON.stringify(data.area) !== JSON.stringify(before.area)) this.#setArea(data.area);
    this.#received = readState(data, this.graph, this.area);
    this.outbox.acknowledge(data.acknowledged);
    this.modes.offer(data);
    this.element.style.colorScheme = theme.dark ? "dark" : "light";
    part(this.element, "player").hidden = !data.animate;
    const sameColouring = JSON.stringify(data.colouring) === JSON.stringify(before.colouring);
    if (!sameColouring || data.animate !== before.animate)
      this.player.reset(this.#received.colouring?.steps ?? 0);
    this.#show();
    if (data.focus !== before.focus || data.area.inside !== before.area.inside)
      this.stage.fit([...this.state.focus]);
  }

  #setArea(data) {
    this.area = new StudyArea(this.graph, data);
    this.stage.camera.home = this.graph.bounds(this.area.buses);
    part(this.element, "fit").title = `Show the ${this.area.whole ? "whole grid" : "study area"}`;
  }

  destroy() {
    this.player.pause();
    this.outbox.close();
    this.stage.destroy();
    this.element.remove();
  }

  #wireToolbar(root) {
    part(root, "stage").ariaLabel = `Map of ${this.graph.title}`;
    part(root, "zoom-in").onclick = () => this.stage.zoom(1.7);
    part(root, "zoom-out").onclick = () => this.stage.zoom(1 / 1.7);
    part(root, "fit").onclick = () => this.stage.fit([]);
    watchSearch(root, this.graph, (bus) => this.#find(bus));
    // Streamlit cannot see into the shadow root, and would take a typed "r" or "c" for a shortcut.
    for (const type of ["keydown", "keyup", "keypress"]) {
      root.addEventListener(type, (event) => event.stopPropagation());
    }
  }

  /** A bus on a hidden level brings that level back. */
  #find(bus) {
    const { chosen } = this.menu;
    if (bus !== null && this.graph.levelOf[bus] > chosen.lowest) {
      chosen.lowest = this.graph.levelOf[bus];
      this.#show();
    }
    this.stage.find(bus);
  }

  #click(bus, secondary) {
    const action =
      bus === null ? null : this.modes.actionFor(this.graph, this.state, bus, secondary);
    if (!action) return;
    this.#send(bus, action);
    // The tooltip would cover what the click changes.
    part(this.element, "tooltip").hidden = true;
  }

  #send(target, action) {
    this.outbox.add(target, action);
    this.element.dataset.pending = this.outbox.pending.length;
    this.#show();
  }

  #show(grow = false) {
    const { graph, theme, element: root } = this;
    const state = (this.state = this.outbox.applyTo(this.#received));
    this.menu.offer(state.layers);
    const study = buildScene(graph, state, theme, this.player.step);
    const choices = this.menu.settle(this.oneLine.defaults(state), this.oneLine.clashes(study));
    const scene = this.oneLine.dress(study, state, choices);
    if (state.animate) showCurve(root, state.tally, this.player.step);
    showLegend(root, scene, state, theme);
    const text = state.animate ? caption(graph, state, this.player.step) : "";
    Object.assign(part(root, "caption"), { textContent: text, title: text });
    this.stage.show(scene, theme, grow);
    if (!part(root, "tooltip").hidden) this.#showTooltip();
  }

  #showTooltip() {
    const { hovered, camera } = this.stage;
    const tooltip = part(this.element, "tooltip");
    tooltip.hidden = hovered === null;
    this.stage.element.classList.toggle("pmu-on-bus", hovered !== null && this.modes.mode !== null);
    if (hovered !== null) showTooltip(tooltip, camera, this.state, hovered);
  }

  /** Tell tests what is on the screen, once it is. */
  #report() {
    const { dataset } = this.element;
    Object.assign(dataset, { ready: true, pending: this.outbox.pending.length });
  }
}
