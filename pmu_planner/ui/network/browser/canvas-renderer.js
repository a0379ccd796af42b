// Drawing on a plain 2D canvas, for grids too large for vis-network.

import { Painter } from "./painter.js";

export class CanvasRenderer {
  name = "canvas";

  constructor(container) {
    this.canvas = container.appendChild(document.createElement("canvas"));
  }

  draw(picture) {
    const { canvas } = this;
    const { width, height } = picture.frame;
    const size = [width, height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    const context = canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    const painter = new Painter(context, picture);
    painter.under();
    painter.singleEdges();
    painter.between();
    for (const layer of picture.scene.buses) painter.buses(layer, layer.buses);
    painter.over();
  }

  destroy() {
    this.canvas.remove();
  }
}
