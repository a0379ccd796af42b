// After an edit of the report's settings, holds a click on a file until the server has the edit.
//
// A field sends its text when it is left, which is before the click. The request that is sent here
// follows it, so the server's answer to that request shows that the text is stored.

const SETTINGS = ".st-key-report_settings";
const FILES = ".st-key-download_menu button";

function newGate() {
  const gate = { edits: 0, stored: 0, held: new Set(), asked: null };
  const note = ({ target }) => {
    if (target.closest(SETTINGS)) gate.edits++;
  };
  const hold = (click) => {
    const button = click.target.closest(FILES);
    if (!button || gate.stored === gate.edits) return;
    click.stopPropagation();
    gate.held.add(button);
    gate.asked = { request: `${Date.now()}.${gate.edits}`, edits: gate.edits };
    gate.ask(gate.asked.request);
  };
  // Escape closes the panel, which would drop the text of a field that has not been left.
  const leave = ({ key, target }) => {
    if (key === "Escape" && target.closest(SETTINGS)) target.blur();
  };
  addEventListener("keydown", leave, true);
  addEventListener("input", note, true);
  addEventListener("click", hold, true);
  return gate;
}

export default function ({ data: [answered], setStateValue }) {
  const gate = (window.pmuPlannerDownloads ??= newGate());
  gate.ask = (request) => setStateValue("asked", request);
  if (gate.asked?.request !== answered) return;
  const buttons = [...gate.held];
  [gate.stored, gate.asked] = [gate.asked.edits, null];
  gate.held.clear();
  for (const button of buttons) button.click();
}
