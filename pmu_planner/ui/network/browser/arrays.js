// Typed arrays: reading what `encoding.packed` wrote, and grouping indices.

const TYPES = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f4: Float32Array };

export function unpacked(text = "u1:") {
  const raw = atob(text.slice(3));
  const bytes = new Uint8Array(raw.length);
  for (let at = 0; at < raw.length; at++) bytes[at] = raw.charCodeAt(at);
  return new TYPES[text.slice(0, 2)](bytes.buffer);
}

/** For each number below `count`, the indices below `size` that `groupOf` gives that number. */
export function grouped(size, count, groupOf) {
  const groups = Array.from({ length: count }, () => []);
  for (let index = 0; index < size; index++) groups[groupOf(index)].push(index);
  return groups;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
