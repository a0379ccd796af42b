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
import { isDrawn, samePlaces } from "./places.js";
import { Player } from "./player.js";
import { probeOf } from "./probe.js";
import { buildScene } from "./scene.js";
import { watchSearch } from "./search.js";
import { Stage } from "./stage.js";
import { readState } from "./state.js";
import { themeOf } from "./theme.js";
import { showTooltip } from "./tooltip.js";

/** The pixels of a screen that usually lie above and below the drawing. */
const AROUND_STAGE = 400;

export class NetworkMap {
  /** The state as Python last sent it, and its text, to tell a repeat. */
  #received = null;
  #signature = "";
  #data = {};
  #framed = {};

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
    if (JSON.stringify(data.area) !== JSON.stringify(before.area))
      this.area = new StudyArea(this.graph, data.area, this.#aspect);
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

  /** By the window's height: the map's own changes with the lines above it, which must move no bus. */
  get #aspect() {
    return this.element.clientWidth / Math.max(innerHeight - AROUND_STAGE, AROUND_STAGE / 2);
  }

  /** Put the buses where the scene has them. The view starts afresh only in another picture. */
  #place({ places, area }) {
    const { graph, stage } = this;
    const picture = places.from ?? places;
    if (picture !== this.#framed.picture || area !== this.#framed.area) {
      const moved = !samePlaces(picture, this.#framed.picture);
      this.#framed = { picture, area };
      graph.place(picture);
      stage.frame(area.places ? [] : area.buses, moved);
      const whole = area.whole || (area.places && picture !== area.places);
      part(this.element, "fit").title = `Show the ${whole ? "whole grid" : "study area"}`;
    }
    graph.place(places);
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
    part(root, "legend").onclick = ({ target }) => {
      if (target.closest("button")) this.#choose({ whole: Boolean(this.stage.scene.beyond) });
    };
    watchSearch(root, this.graph, (bus) => this.#find(bus));
    // Streamlit cannot see into the shadow root, and would take a typed "r" or "c" for a shortcut.
    for (const type of ["keydown", "keyup", "keypress"]) {
      root.addEventListener(type, (event) => event.stopPropagation());
    }
  }

  #choose(choices) {
    Object.assign(this.menu.chosen, choices);
    this.#show();
  }

  /** A bus on a hidden level brings that level back, and one further out the whole grid. */
  #find(bus) {
    const { graph } = this;
    if (bus !== null && graph.levelOf[bus] > this.menu.chosen.lowest)
      this.#choose({ lowest: graph.levelOf[bus] });
    if (bus !== null && !isDrawn(graph.places, bus)) this.#choose({ whole: true });
    this.stage.find(bus);
  }

  #click(bus, secondary) {
    const { substations } = this.stage.scene ?? {};
    if (substations && bus !== null) {
      this.#choose({ view: "buses" });
      return this.stage.fit(substations.busesOf(bus));
    }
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
    const clashes = this.oneLine.clashes(study, this.menu.chosen);
    const choices = this.menu.settle(this.oneLine.defaults(state), clashes);
    const scene = this.oneLine.dress(study, state, choices);
    this.#place(scene);
    this.modes.suspend(Boolean(scene.substations));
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
    if (hovered !== null) showTooltip(tooltip, camera, this.state, hovered, this.stage.scene);
  }

  /** Tell tests what is on the screen, once it is. */
  #report() {
    const { dataset } = this.element;
    Object.assign(dataset, { ready: true, pending: this.outbox.pending.length });
  }
}
