// Typed arrays: reading what `encoding.packed` wrote, and grouping indices.

const TYPES = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f4: Float32Array };

export function unpacked(text = "u1:") {
  const raw = atob(text.slice(3));
  const bytes = new Uint8Array(raw.length);
  for (let at = 0; at < raw.length; at++) bytes[at] = raw.charCodeAt(at);
  return new TYPES[text.slice(0, 2)](bytes.buffer);
}

/** The items as consecutive lists of these sizes. */
export function split(items, sizes) {
  let end = 0;
  return Array.from(sizes, (size) => Array.from(items.subarray(end, (end += size))));
}

/** For each number below `count`, the indices that `groupOf` gives that number. */
export function grouped(indices, count, groupOf) {
  const groups = Array.from({ length: count }, () => []);
  for (const index of indices) groups[groupOf(index)].push(index);
  return groups;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
