const js = require("@eslint/js");
const globals = require("globals");

// The files that are older than this check are exempt. Add none to them.
const EXEMPT_OF_THE_MAP = `
  area arrays brush camera canvas-renderer captions curve dom gestures glyphs graph labels legend
  map menu modes mount one-line outbox painter player probe scene search shapes stage state
  strands structure theme tooltip vis-renderer wording
`;
const EXEMPT = [
  "benchmarks/browser.js",
  "pmu_planner/ui/static/tab.js",
  ...EXEMPT_OF_THE_MAP.match(/\S+/g).map((name) => `pmu_planner/ui/network/browser/${name}.js`),
];

module.exports = [
  { ignores: [".venv/", "build/", "dist/", ...EXEMPT] },
  js.configs.recommended,
  { files: ["**/*.js", "**/*.mjs"], languageOptions: { globals: globals.browser } },
];
