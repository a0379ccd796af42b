// Drawing with vis-network. It draws the edges and places the buses, whose look is the painter's.
//
// The view and the edge style are set in place, through vis-network's internals: the public calls
// rebuild every edge or draw a frame twice. That is why the version of pyvis is pinned.

import { Painter } from "./painter.js";

export class VisRenderer {
  name = "vis";

  constructor(container, { nodes, edges, options }) {
    const ctxRenderer = ({ ctx, id }) => ({
      drawNode: () => this.#inPixels(ctx, () => this.#drawBus(id)),
      nodeDimensions: { width: 2, height: 2 },
    });
    const settings = { ...options, nodes: { shape: "custom", ctxRenderer } };
    this.network = new globalThis.vis.Network(container, { nodes, edges }, settings);
    // vis-network rounds the positions that it is given, and culls nodes by the boxes of the frame
    // before, which would leave a first close-up without buses. The painter culls for itself.
    for (const { id, x, y } of nodes) {
      Object.assign(this.network.body.nodes[id], {
        x,
        y,
        isBoundingBoxOverlappingWith: () => true,
      });
    }
    this.network.on("beforeDrawing", (context) => this.#begin(context));
    this.network.on("afterDrawing", (context) =>
      this.#inPixels(context, () => this.painter.over()),
    );
  }

  draw(picture) {
    if (picture.scene !== this.picture?.scene) {
      this.layerOf = [];
      for (const layer of picture.scene.buses) {
        for (const bus of layer.buses) this.layerOf[bus] = layer;
      }
    }
    this.picture = picture;
    this.network.redraw();
  }

  destroy() {
    this.network.destroy();
  }

  /** vis-network has no event between its edges and its nodes, so the first node stands for one. */
  #drawBus(bus) {
    if (!this.edgesDone && !this.#hasOwnPlaces) this.painter.singleEdges();
    if (!this.edgesDone) this.painter.between();
    this.edgesDone = true;
    if (this.layerOf[bus]) this.painter.buses(this.layerOf[bus], [bus]);
  }

  /** Its nodes stand where the whole grid's picture has them. In another, the painter draws the edges. */
  get #hasOwnPlaces() {
    const { graph } = this.picture;
    return graph.places === graph.wholePlaces;
  }

  #styleEdges({ frame, theme, graph }) {
    const styles = this.#hasOwnPlaces ? this.painter.edgeStyles : [];
    const looks = styles.map(({ colour, width, alpha = 1 }) => ({
      hidden: false,
      width: width / frame.scale,
      color: { color: theme[colour], opacity: alpha, inherit: false },
    }));
    for (const { options, fromId, toId } of Object.values(this.network.body.edges)) {
      Object.assign(options, looks[graph.edgeLevel(fromId, toId)] ?? { hidden: true });
    }
  }

  #begin(context) {
    if (!this.picture) return;
    const { frame } = this.picture;
    this.painter = new Painter(context, this.picture);
    this.edgesDone = false;
    this.#styleEdges(this.picture);
    this.#inPixels(context, () => this.painter.under());
    // Set here, last, because vis-network moves its view by itself when the canvas changes size.
    const { view } = this.network.body;
    view.scale = frame.scale;
    view.translation = { x: frame.left, y: frame.top };
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.transform(frame.scale, 0, 0, frame.scale, frame.left, frame.top);
  }

  #inPixels(context, paint) {
    if (!this.painter) return;
    context.save();
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    paint();
    context.restore();
  }
}
