// Find a bus by id, alias or name.

import { element, part } from "./dom.js";

const MOST = 8;

/** `onFound` gets the bus that was chosen, or null when the box is emptied. */
export function watchSearch(root, graph, onFound) {
  const [box, list] = [part(root, "search"), part(root, "matches")];
  let [matches, active] = [[], 0];

  const choose = (bus) => {
    box.value = graph.ids[bus];
    list.hidden = true;
    onFound(bus);
  };
  const option = (bus, at) => {
    const others = [graph.names[bus], ...(graph.aliases[bus] ?? [])].filter(Boolean).join(", ");
    const row = element("li", "", element("b", "", graph.ids[bus]), " ", others);
    Object.assign(row, { role: "option", ariaSelected: String(at === active) });
    // On the press, because the box loses focus and hides the list before a click completes.
    row.onpointerdown = () => choose(bus);
    return row;
  };
  const showMatches = () => {
    const rows = matches.length ? matches.map(option) : [element("li", "", "No such bus")];
    list.replaceChildren(...rows);
    list.hidden = !box.value.trim();
  };

  box.oninput = () => {
    [matches, active] = [graph.search(box.value, MOST), 0];
    showMatches();
    if (!box.value) onFound(null);
  };
  box.onblur = () => (list.hidden = true);
  box.onkeydown = (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!matches.length) return;
    if (event.key === "Enter") choose(matches[active]);
    if (move) {
      event.preventDefault();
      active = (active + move + matches.length) % matches.length;
      showMatches();
    }
  };
}
