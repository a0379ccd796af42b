// The colours of the map, for the light or dark page that it stands on.

const LIGHT = {
  blue: "#1d4ed8",
  green: "#16934a",
  orange: "#ea7a0c",
  red: "#dc2626",
  purple: "#8b3fd9",
  pink: "#db3a8c",
  teal: "#0f9b94",
  yellow: "#d4a900",
  grey: "#7d8899",
  tint: "#bfe9e4",
  edge: "#aeb7c4",
  faint: "#ccd2db",
  ramp: ["#fdeba8", "#fbb454", "#ec6a45", "#b5307a", "#4f1a80"],
};

const DARK = {
  blue: "#6ea8ff",
  green: "#4ade80",
  orange: "#fba544",
  red: "#ff6b6b",
  purple: "#c595ff",
  pink: "#f783bd",
  teal: "#2bb8aa",
  yellow: "#f5d942",
  grey: "#8b96a8",
  tint: "#12423f",
  edge: "#4b5566",
  faint: "#39414e",
  ramp: ["#3d2a7a", "#93368f", "#e2566a", "#fba058", "#fdf0b0"],
};

export function themeOf(element) {
  const { color, backgroundColor, fontFamily } = getComputedStyle(element);
  const [red, green, blue] = backgroundColor.match(/[\d.]+/g).map(Number);
  const dark = 0.299 * red + 0.587 * green + 0.114 * blue < 128;
  return { ...(dark ? DARK : LIGHT), dark, ink: color, paper: backgroundColor, font: fontFamily };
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
