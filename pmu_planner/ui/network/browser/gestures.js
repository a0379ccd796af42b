// Mouse, touch and keyboard on the map, turned into `pan`, `zoom`, `hover` and `click`.

/** A press that moves further than this many pixels is a drag, not a click. */
const SLIP = 5;
const KEY_PANS = {
  ArrowLeft: [60, 0],
  ArrowRight: [-60, 0],
  ArrowUp: [0, 60],
  ArrowDown: [0, -60],
};
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

export function watchGestures(element, { pan, zoom, hover, click }) {
  const pressed = new Map();
  let dragging = false;
  const on = (type, handle) => element.addEventListener(type, handle, { passive: false });
  const pointOf = ({ clientX, clientY }) => {
    const { left, top } = element.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };

  on("pointerdown", (event) => {
    element.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pointOf(event));
    dragging = pressed.size > 1;
  });
  on("pointermove", (event) => {
    const [before, now] = [pressed.get(event.pointerId), pointOf(event)];
    if (!before) return hover(now);
    dragging ||= distance(before, now) > SLIP;
    if (!dragging) return;
    pressed.set(event.pointerId, now);
    const other = [...pressed.values()].find((point) => point !== now);
    if (other) zoom(distance(now, other) / distance(before, other), other);
    else pan(now.x - before.x, now.y - before.y);
  });
  on("pointerup", (event) => {
    const start = pressed.get(event.pointerId);
    pressed.delete(event.pointerId);
    // Control and click is the Mac's right-click.
    if (start && !dragging && event.button !== 1) click(start, event.button === 2 || event.ctrlKey);
  });
  on("pointercancel", (event) => pressed.delete(event.pointerId));
  on("pointerleave", () => hover(null));
  on("contextmenu", (event) => event.preventDefault());
  on("wheel", (event) => {
    event.preventDefault();
    // A touchpad's pinch comes as a wheel with Control, in much smaller steps.
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    zoom(Math.exp(-pixels / 450), pointOf(event));
  });
  on("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in KEY_PANS) pan(...KEY_PANS[event.key]);
    else if (event.key in KEY_ZOOMS) zoom(KEY_ZOOMS[event.key]);
    else return;
    event.preventDefault();
  });
}

const distance = (one, other) => Math.max(Math.hypot(one.x - other.x, one.y - other.y), 1);
