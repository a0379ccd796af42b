// The drawing area: it holds the camera and a renderer, and draws at most once a frame.

import { Camera } from "./camera.js";
import { CanvasRenderer } from "./canvas-renderer.js";
import { watchGestures } from "./gestures.js";
import { busRadius } from "./painter.js";
import { isDrawn } from "./places.js";
import { VisRenderer } from "./vis-renderer.js";

const GLIDE_MS = 320;
const GROW_MS = 260;
/** A picture that takes longer to draw is not animated, and is dragged as it is until a rest. */
const QUICK_MS = 30;
const REST_MS = 140;

export class Stage {
  hovered = null;
  found = null;
  /** How long the last two frames took: one slow frame may be the machine's fault. */
  #drawTimes = [];
  #outer = "";
  #drawn = null;
  #rest = null;
  /** The buses that the view was last fitted to, or null once the user has moved it. */
  #fitted = [];
  #glide = null;
  #grownFrom = -Infinity;
  #request = null;

  constructor(element, graph, vis, { onClick, onHover, onDrawn }) {
    Object.assign(this, { element, graph, onHover, onDrawn });
    this.camera = new Camera(graph);
    this.renderer = vis ? new VisRenderer(element, vis) : new CanvasRenderer(element);
    watchGestures(element, {
      pan: (right, down) => this.#move(this.camera.panned(right, down)),
      zoom: (factor, about) => this.#move(this.camera.zoomed(factor, about)),
      hover: (point) => this.#hover(point && this.#busAt(point)),
      click: (point, secondary) => onClick(this.#busAt(point), secondary),
    });
    this.sizes = new ResizeObserver(() => this.#resize());
    this.sizes.observe(element);
  }

  /** With `grow`, the arrows of the scene's step shoot out rather than appear. */
  show(scene, theme, grow) {
    Object.assign(this, { scene, theme });
    if (grow && this.#animated) this.#grownFrom = performance.now();
    this.#invalidate();
  }

  /** Take `home`, or all buses if it is empty, as what Fit shows. Show it if the buses `moved`. */
  frame(home, moved) {
    const { camera, graph } = this;
    Object.assign(camera, { whole: graph.bounds([]), home: graph.bounds(home) });
    if (!moved) return;
    [this.#fitted, this.#glide, this.#drawn, this.hovered] = [[], null, null, null];
    if (camera.width) camera.view = camera.viewOf([]);
  }

  /** Bring those of these buses that are drawn into view, or else the study area. */
  fit(buses) {
    this.#fitted = buses.filter((bus) => isDrawn(this.graph.places, bus));
    if (this.camera.width) this.#glideTo(this.camera.viewOf(this.#fitted));
  }

  zoom(factor) {
    this.#fitted = null;
    this.#glideTo(this.camera.zoomed(factor));
  }

  find(bus) {
    this.found = bus;
    if (bus === null) this.#invalidate();
    else this.fit([bus]);
  }

  get moving() {
    return this.#glide !== null || this.#rest !== null || this.#request !== null;
  }

  destroy() {
    cancelAnimationFrame(this.#request);
    clearTimeout(this.#rest);
    this.sizes.disconnect();
    this.renderer.destroy();
  }

  get #quick() {
    return Math.min(...this.#drawTimes) < QUICK_MS;
  }

  get #animated() {
    return this.#quick && !matchMedia("(prefers-reduced-motion: reduce)").matches;
  }

  #busAt(point) {
    const { scale } = this.camera;
    const reach = Math.max(1.6 * busRadius(scale), 8) / scale;
    return this.graph.nearest(this.camera.toLayout(point), reach, this.scene?.hidden);
  }

  #hover(bus) {
    if (bus === this.hovered) return;
    this.hovered = bus;
    this.onHover();
    if (this.#quick) this.#invalidate();
  }

  #move(view) {
    this.#fitted = this.#glide = null;
    this.camera.view = view;
    this.#hover(null);
    if (this.#quick || !this.#drawn) this.#invalidate();
    else this.#slidePicture();
  }

  /** Move the last picture to where the camera would draw it, and draw it properly after a rest. */
  #slidePicture() {
    const [before, now] = [this.#drawn, this.camera.placement];
    const factor = now.scale / before.scale;
    const shift = `${now.left - factor * before.left}px, ${now.top - factor * before.top}px`;
    this.element.firstElementChild.style.transform = `translate(${shift}) scale(${factor})`;
    clearTimeout(this.#rest);
    this.#rest = setTimeout(() => {
      this.#rest = null;
      this.#invalidate();
    }, REST_MS);
  }

  #glideTo(to) {
    const start = this.#animated ? performance.now() : -Infinity;
    this.#glide = { from: this.camera.view, to, start };
    this.#hover(null);
    this.#invalidate();
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!width || !height) return;
    // A legend that gains a line must not move the view under the next click, so within a frame
    // of the same size the view is only fitted again if buses would be cut off.
    const outer = `${width} by ${this.element.closest(".pmu-map").clientHeight}`;
    const reshaped = outer !== this.#outer;
    this.#outer = outer;
    this.camera.resize(width, height);
    if (this.#fitted && (reshaped || this.#glide || this.camera.cutsOff(this.#fitted))) {
      this.camera.view = this.camera.viewOf(this.#fitted);
      this.#glide = null;
    }
    this.#invalidate();
  }

  #invalidate() {
    this.#request ??= requestAnimationFrame(() => {
      this.#request = null;
      if (this.scene && this.camera.width && this.element.isConnected) this.#draw();
    });
  }

  #draw() {
    const now = performance.now();
    if (this.#glide) this.#advanceGlide(now);
    const grown = Math.min((now - this.#grownFrom) / GROW_MS, 1);
    const { graph, scene, theme, found } = this;
    const hovered = this.#quick ? this.hovered : null;
    this.renderer.draw({ graph, scene, theme, hovered, found, grown, frame: this.camera.frame() });
    this.element.firstElementChild.style.transform = "";
    this.#drawn = this.camera.placement;
    this.#drawTimes = [performance.now() - now, ...this.#drawTimes.slice(0, 1)];
    if (this.#glide || grown < 1) this.#invalidate();
    this.onDrawn();
  }

  #advanceGlide(now) {
    const { from, to, start } = this.#glide;
    const time = Math.min((now - start) / GLIDE_MS, 1);
    const mix = (one, other) => one + (other - one) * time * time * (3 - 2 * time);
    // Mixing the width of the view, not the scale, keeps the target in sight all the way.
    const scale = 1 / mix(1 / from.scale, 1 / to.scale);
    this.camera.view = time < 1 ? { x: mix(from.x, to.x), y: mix(from.y, to.y), scale } : to;
    if (time === 1) this.#glide = null;
  }
}
