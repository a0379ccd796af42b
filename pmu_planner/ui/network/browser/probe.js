// A window on the map for tests and benchmarks, since a canvas has no elements to query.

export function probeOf(map) {
  const { graph, stage } = map;
  const indexOf = (id) => {
    const bus = graph.ids.indexOf(String(id));
    if (bus < 0) throw new Error(`The map has no bus ${id}`);
    return bus;
  };
  const idOf = (bus) => graph.ids[bus];
  const marks = () =>
    ["buses", "legend", "key"].flatMap((list) => stage.scene[list]).filter((layer) => layer.mark);
  return {
    /** The bus's position in the viewport. */
    locate(id) {
      const { left, top } = stage.element.getBoundingClientRect();
      const { x, y } = stage.camera.toScreen(indexOf(id));
      return { x: left + x, y: top + y };
    },
    bus(id) {
      const bus = indexOf(id);
      const { colouring, overlays } = map.state;
      return {
        marks: marks().flatMap((layer) => (layer.buses?.includes(bus) ? layer.mark : [])),
        overlays: overlays.flatMap((group) => (group.members.has(bus) ? group.label : [])),
        step: colouring && colouring.step[bus] < colouring.steps ? colouring.step[bus] : null,
      };
    },
    marked(mark) {
      const buses = marks().flatMap((layer) => (layer.mark === mark ? layer.buses : []));
      return buses.sort((one, other) => one - other).map(idOf);
    },
    /** The edges with this mark, each from the marked end. */
    ends(mark) {
      const ids = Array.from(marks().find((layer) => layer.mark === mark)?.edges ?? [], idOf);
      return ids.flatMap((id, at) => (at % 2 ? [] : [[id, ids[at + 1]]]));
    },
    /** Where the layout's origin is on the stage, and the pixels per unit. */
    view() {
      const { left, top, scale } = stage.camera.placement;
      return { x: Number(left.toFixed(3)), y: Number(top.toFixed(3)), scale };
    },
    /** Whether the picture is drawn and the view at rest. */
    still: () => !stage.moving,
  };
}
