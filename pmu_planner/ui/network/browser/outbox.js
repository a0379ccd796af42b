// Clicks on their way to Python. Each is numbered, and sent again until it is acknowledged.

const FIRST_RETRY_MS = 3000;
const STATUSES = ["pinned", "forbidden", "installed"];

export class Outbox {
  pending = [];
  #sender = Math.random().toString(36).slice(2);
  #count = 0;
  #sent = 0;
  #retry = null;

  /** `send` takes the message that `clicks.Inbox` reads. */
  constructor(ids, send) {
    Object.assign(this, { ids, send });
  }

  /** `target` is a bus, or for "show" and "hide" the label of a layer. */
  add(target, action) {
    this.pending.push({ number: ++this.#count, target, action });
    this.#flush(FIRST_RETRY_MS);
  }

  acknowledge([sender, number]) {
    if (sender !== this.#sender) return;
    this.pending = this.pending.filter((click) => click.number > number);
  }

  /** The state as it will be once the pending clicks have arrived. */
  applyTo(state) {
    if (!this.pending.length) return state;
    const next = { ...state, layers: { ...state.layers } };
    for (const status of STATUSES) next[status] = new Set(state[status]);
    for (const { target, action } of this.pending) {
      if (action === "show" || action === "hide") {
        if (target in next.layers) next.layers[target] = action === "show";
      } else if (action === "select") {
        next.selected = new Set([target]);
      } else {
        for (const status of STATUSES) next[status][action === status ? "add" : "delete"](target);
      }
    }
    return next;
  }

  close() {
    clearTimeout(this.#retry);
  }

  // Every sending restarts the script, so the wait doubles: a slow run must get to finish.
  #flush(wait) {
    this.close();
    if (!this.pending.length) return;
    const named = (target) => (typeof target === "number" ? this.ids[target] : target);
    const clicks = this.pending.map(({ number, target, action }) => [
      number,
      named(target),
      action,
    ]);
    // Streamlit only calls back when the value differs, which `sent` sees to.
    this.send({ sender: this.#sender, sent: ++this.#sent, clicks });
    this.#retry = setTimeout(() => this.#flush(2 * wait), wait);
  }
}
