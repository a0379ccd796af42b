// Outlines, each added to the current path round the point (x, y) with a radius of about r.

function polygon(corners) {
  return (path, x, y, r) => {
    path.moveTo(x + r * corners[0][0], y + r * corners[0][1]);
    for (let at = 1; at < corners.length; at++) {
      path.lineTo(x + r * corners[at][0], y + r * corners[at][1]);
    }
    path.closePath();
  };
}

/** Corners at equal angles, the first pointing up, at these distances from the centre. */
function radial(...distances) {
  const angle = (2 * Math.PI) / distances.length;
  return polygon(distances.map((r, at) => [r * Math.sin(at * angle), -r * Math.cos(at * angle)]));
}

function strokes(...lines) {
  return (path, x, y, r) => {
    for (const [fromX, fromY, toX, toY] of lines) {
      path.moveTo(x + r * fromX, y + r * fromY);
      path.lineTo(x + r * toX, y + r * toY);
    }
  };
}

export const SHAPES = {
  circle(path, x, y, r) {
    path.moveTo(x + r, y);
    path.arc(x, y, r, 0, 2 * Math.PI);
  },
  square(path, x, y, r) {
    if (r < 3) path.rect(x - r, y - r, 2 * r, 2 * r);
    else path.roundRect(x - r, y - r, 2 * r, 2 * r, 0.28 * r);
  },
  /** A map pin whose tip is at the point. */
  pin(path, x, y, r) {
    path.moveTo(x, y);
    path.arc(x, y - 2 * r, r, (5 * Math.PI) / 6, Math.PI / 6);
    path.closePath();
  },
  diamond: radial(1.25, 1.25, 1.25, 1.25),
  triangle: radial(1.45, 1.45, 1.45),
  hexagon: radial(1.1, 1.1, 1.1, 1.1, 1.1, 1.1),
  star: radial(1.4, 0.45, 1.4, 0.45, 1.4, 0.45),
  cross: strokes([-1, -1, 1, 1], [-1, 1, 1, -1]),
  plus: strokes([-1, 0, 1, 0], [0, -1, 0, 1]),
  minus: strokes([-1, 0, 1, 0]),
};
