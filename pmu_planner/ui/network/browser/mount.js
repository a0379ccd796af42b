// The only script that Streamlit runs. It serves both halves of the map, which may arrive in
// either order and meet in a slot. Slots outlive their components, so a map that is mounted
// again, as after a change of page, keeps its view and its unanswered clicks.

const DIGEST_LENGTH = 16;
/** Pixels: the least and the most for a map's height, and the margin under it. */
const [LOWEST, TALLEST, MARGIN] = [360, 1400, 14];
const slots = new Map();

export default function mount({ data, parentElement, setStateValue }) {
  if (data instanceof Uint8Array) return mountBundle(data, parentElement);
  const [state] = data;
  const slot = slotOf(state.key);
  slot.state = state;
  slot.send = (message) => setStateValue("clicks", message);
  connect(slot);
}

function slotOf(key) {
  if (!slots.has(key)) slots.set(key, {});
  return slots.get(key);
}

async function mountBundle(bytes, parent) {
  const text = (from, to) => new TextDecoder().decode(bytes.subarray(from, to));
  const lineEnd = bytes.indexOf(10);
  const start = lineEnd + 1 + DIGEST_LENGTH;
  const [key, digest] = [text(0, lineEnd), text(lineEnd + 1, start)];
  const slot = slotOf(key);
  if (slot.parent !== parent) fillWindow(parent.host);
  slot.parent = parent;
  if (slot.digest !== digest) {
    slot.digest = digest;
    const build = await unpack(bytes.subarray(start));
    if (slot.digest !== digest) return;
    discardOtherGrids(digest);
    slot.map?.destroy();
    slot.map = build(key, digest, (message) => slot.send(message));
  }
  connect(slot);
}

/** Keep the map as tall as the window has room for, whatever stands above it on the page. */
function fillWindow(host) {
  const around = [];
  for (let outer = host.parentElement; outer; outer = outer.parentElement) around.push(outer);
  const fit = () => {
    if (!host.isConnected) return sizes.disconnect();
    const scrolled = around.reduce((sum, outer) => sum + outer.scrollTop, 0);
    const free = innerHeight - host.getBoundingClientRect().top - scrolled - MARGIN;
    host.style.height = `${Math.round(Math.min(Math.max(free, LOWEST), TALLEST))}px`;
  };
  const sizes = new ResizeObserver(() => requestAnimationFrame(fit));
  for (const outer of around) sizes.observe(outer);
  fit();
}

function connect({ map, parent, state }) {
  // The page may have changed while the bundle was unpacked, and off the page there is no theme.
  if (!map || map.digest !== state?.digest || !parent.isConnected) return;
  if (map.element.parentNode !== parent) parent.append(map.element);
  map.update(state);
}

function discardOtherGrids(digest) {
  for (const slot of slots.values()) {
    if (slot.map && slot.digest !== digest && !slot.map.element.isConnected) {
      slot.map.destroy();
      slot.map = slot.digest = undefined;
    }
  }
}

async function unpack(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const bundle = await new Response(stream).json();
  if (bundle.vis && !globalThis.vis?.Network) await import(scriptUrl(bundle.vis.script));
  const { NetworkMap } = await import(moduleUrl("map.js", bundle.modules));
  return (...settings) => new NetworkMap(bundle, ...settings);
}

// Streamlit serves no files for a component that is not a package of its own, so the modules come
// as text, and each relative import is pointed at a blob.
function moduleUrl(name, modules) {
  const link = (_, imported) => `from "${moduleUrl(imported, modules)}"`;
  return scriptUrl(modules[name].replace(/from "\.\/([\w-]+\.js)"/g, link));
}

const urls = new Map();

function scriptUrl(script) {
  if (!urls.has(script)) {
    urls.set(script, URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
  }
  return urls.get(script);
}
