// Clicks on their way to Python. Each is numbered, and sent again until it is acknowledged.

const FIRST_RETRY_MS = 3000;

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

  add(bus, action) {
    this.pending.push({ number: ++this.#count, bus, action });
    this.#flush(FIRST_RETRY_MS);
  }

  acknowledge([sender, number]) {
    if (sender !== this.#sender) return;
    this.pending = this.pending.filter((click) => click.number > number);
  }

  /** The state as it will be once the pending clicks have arrived. */
  applyTo(state) {
    if (!this.pending.length) return state;
    const [pinned, forbidden] = [new Set(state.pinned), new Set(state.forbidden)];
    const next = { ...state, pinned, forbidden };
    for (const { bus, action } of this.pending) {
      if (action === "select") {
        next.selected = new Set([bus]);
      } else {
        pinned[action === "pinned" ? "add" : "delete"](bus);
        forbidden[action === "forbidden" ? "add" : "delete"](bus);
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
    const clicks = this.pending.map(({ number, bus, action }) => [number, this.ids[bus], action]);
    // Streamlit only calls back when the value differs, which `sent` sees to.
    this.send({ sender: this.#sender, sent: ++this.#sent, clicks });
    this.#retry = setTimeout(() => this.#flush(2 * wait), wait);
  }
}
