// Stopwatches that run in the page, so that no time spent driving the browser is counted.

const GIVE_UP_MS = 60_000;

/** Resolves once the next frame has been painted. */
const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

const next = (type) =>
  new Promise((done) => addEventListener(type, done, { once: true, capture: true }));

/** `answered`: from the next click until the screen shows a plan that obeys it, `proved` or not. */
window.watchClick = (map, bus, wantsPmu, proved) => {
  const figures = () => [...document.querySelectorAll('[data-testid="stMetricValue"]')];
  const isAnswered = () =>
    map.dataset.pending === "0" &&
    map.probe.still() &&
    map.probe.bus(bus).marks.includes("pmu") === wantsPmu &&
    map.querySelector(".pmu-caption").textContent !== "" &&
    (proved
      ? figures().some((figure) => figure.textContent === "Proved")
      : map.probe.marked("pmu").length > 0);
  window.answered = next("pointerup").then(async ({ timeStamp }) => {
    do {
      await painted();
      if (performance.now() - timeStamp > GIVE_UP_MS) throw new Error(`No answer for bus ${bus}`);
    } while (!isAnswered());
    return performance.now() - timeStamp;
  });
};

/** `moved`: from the next move of the mouse until its frame is painted. */
window.watchMove = () => {
  window.moved = next("pointermove").then(async ({ timeStamp }) => {
    await painted();
    return performance.now() - timeStamp;
  });
};

/** The length of each frame until the map is at rest. */
window.framesUntilStill = async (map) => {
  const frames = [];
  do {
    const start = performance.now();
    await painted();
    frames.push(performance.now() - start);
  } while (!map.probe.still());
  return frames;
};
