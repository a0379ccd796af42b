// The controls of the colouring. `step` is the step on show, or null for the result.

import { part } from "./dom.js";

const STEP_MS = 900;

export class Player {
  step = null;
  #steps = 0;
  #timer = null;

  constructor(root, onStep) {
    this.onStep = onStep;
    [this.button, this.slider, this.speed] = ["play", "step", "speed"].map((name) =>
      part(root, name),
    );
    this.button.onclick = () => (this.#timer === null ? this.#play() : this.pause());
    part(root, "previous").onclick = () => this.#jump(Math.max(this.#position - 1, 0));
    // From the result, stepping on starts again at the PMUs.
    part(root, "next").onclick = () => this.#jump((this.#position + 1) % (this.#steps + 1), true);
    this.slider.oninput = () => this.#jump(Number(this.slider.value));
  }

  /** Start over with a colouring of this many steps, showing its result. */
  reset(steps) {
    this.pause();
    this.step = null;
    this.slider.max = this.#steps = steps;
    this.slider.value = steps;
  }

  pause() {
    clearTimeout(this.#timer);
    this.#timer = null;
    this.button.ariaLabel = this.button.title = "Play";
  }

  get #position() {
    return this.step ?? this.#steps;
  }

  #play() {
    this.button.ariaLabel = this.button.title = "Pause";
    this.#show(this.step === null ? 0 : this.step + 1, true);
    if (this.step === null || !this.button.isConnected) this.pause();
    else this.#timer = setTimeout(() => this.#play(), STEP_MS / Number(this.speed.value));
  }

  #jump(position, grow = false) {
    this.pause();
    this.#show(position, grow);
  }

  #show(position, grow) {
    this.step = position < this.#steps ? position : null;
    this.slider.value = position;
    this.onStep(grow && Number(this.speed.value) <= 2);
  }
}
