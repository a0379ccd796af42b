// The colours of the map, for the light or dark page that it stands on.

import { SYMBOLS } from "./symbols.js";

export function themeOf(element) {
  const { color, backgroundColor, fontFamily } = getComputedStyle(element);
  const [red, green, blue] = backgroundColor.match(/[\d.]+/g).map(Number);
  const dark = 0.299 * red + 0.587 * green + 0.114 * blue < 128;
  const side = Number(dark);
  const named = Object.entries(SYMBOLS.colours).map(([name, pair]) => [name, pair[side]]);
  return {
    ...Object.fromEntries(named),
    ramp: SYMBOLS.ramps[side],
    dark,
    ink: color,
    paper: backgroundColor,
    font: fontFamily,
  };
}

/** The colour at a share between 0 and 1 of the numeric scale. */
export function rampColour({ ramp }, share) {
  const position = share * (ramp.length - 1);
  const stop = Math.min(Math.floor(position), ramp.length - 2);
  const channel = (hex, at) => parseInt(hex.slice(at, at + 2), 16);
  const mix = (at) => {
    const [from, to] = [channel(ramp[stop], at), channel(ramp[stop + 1], at)];
    return Math.round(from + (to - from) * (position - stop));
  };
  return `rgb(${mix(1)},${mix(3)},${mix(5)})`;
}
