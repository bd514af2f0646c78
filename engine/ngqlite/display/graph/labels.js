// Chooses which labels to show and where, so that none covers another. The busiest vertices choose first, and
// zooming in makes room for more. All measures here are pixels on the screen, where a label always stays readable.

// These are the sizes in page.css.
const VERTEX_FONT = 13;
const EDGE_FONT = 10;
const LINE_HEIGHT = 1.3;
// So many of the busiest vertices in view are labelled even if that covers other vertices.
const HUB_COUNT = 15;
const NEVER_COVERED = 5;
// Further out than this, only the hubs of a large picture are labelled.
const SCALE_FOR_ALL_VERTICES = 0.3;
const SCALE_FOR_EDGES = 0.55;
const SMALL_PICTURE = 100;
// Steps across and down from a vertex to its label.
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0]];
const CORNERS = [[1, 1], [-1, 1], [1, -1], [-1, -1]];
const GRID_CELL = 48;

const ruler = document.createElement("canvas").getContext("2d");

// Boxes, each given by its centre and size, filed in a grid so that a test looks only at those nearby.
class Boxes {
  #cells = new Map();

  add(box) {
    for (const cell of this.#cellsUnder(box)) cell.push(box);
  }

  overlap(box) {
    const meets = (other) =>
      2 * Math.abs(box.x - other.x) < box.width + other.width && 2 * Math.abs(box.y - other.y) < box.height + other.height;
    return this.#cellsUnder(box).some((cell) => cell.some(meets));
  }

  #cellsUnder({ x, y, width, height }) {
    const cells = [];
    for (let column = Math.floor((x - width / 2) / GRID_CELL); column * GRID_CELL < x + width / 2; column++) {
      for (let row = Math.floor((y - height / 2) / GRID_CELL); row * GRID_CELL < y + height / 2; row++) {
        const key = `${column} ${row}`;
        if (!this.#cells.has(key)) this.#cells.set(key, []);
        cells.push(this.#cells.get(key));
      }
    }
    return cells;
  }
}

// `view` has the offset and scale of the drawing, and the width and height of the screen.
function placeLabels(vertices, edges, view) {
  const onScreen = ({ x, y }) => ({ x: view.x + x * view.scale, y: view.y + y * view.scale });
  const isInView = ({ x, y, width = 0, height = 0 }) =>
    x >= width / 2 && x <= view.width - width / 2 && y >= height / 2 && y <= view.height - height / 2;
  const magnification = Math.max(view.scale, 1);
  const [taken, circles, placed] = [new Boxes(), new Boxes(), new Set()];

  // `origin` is the point of the drawing from which the label's own coordinates count.
  function place(item, origin, boxes, mayCoverCircles) {
    const free = boxes.filter((box) => isInView(box) && !taken.overlap(box));
    const box = free.find((box) => !circles.overlap(box)) ?? (mayCoverCircles && free[0]);
    if (!box) return;
    const [x, y] = [(box.x - view.x) / view.scale - origin.x, (box.y - view.y) / view.scale - origin.y];
    item.text.setAttribute("transform", `translate(${x} ${y}) scale(${magnification / view.scale})`);
    taken.add(box);
    placed.add(item);
  }

  const visible = vertices.filter((vertex) => isInView(onScreen(vertex))).sort(byImportance);
  visible.forEach((vertex, rank) => {
    const diameter = 2 * vertex.radius * view.scale;
    (rank < NEVER_COVERED ? taken : circles).add({ ...onScreen(vertex), width: diameter, height: diameter });
  });
  const isSmall = visible.length <= SMALL_PICTURE;
  const wanted = isSmall || view.scale >= SCALE_FOR_ALL_VERTICES ? visible : visible.slice(0, 2 * HUB_COUNT);
  wanted.forEach((vertex, rank) => {
    const size = sizeOf(vertex.text, VERTEX_FONT * magnification);
    const steps = [...(isSmall ? clearestFirst(SIDES, vertex) : SIDES), ...CORNERS];
    const boxes = steps.map((step) => boxBeside(onScreen(vertex), vertex.radius * view.scale, size, step));
    place(vertex, vertex, boxes, isSmall || rank < HUB_COUNT);
  });
  for (const edge of view.scale >= SCALE_FOR_EDGES ? edges : []) {
    const spots = edge.labelSpots.map(onScreen).filter(isInView);
    if (edge.isFaded || !spots.length) continue;
    const size = sizeOf(edge.text, EDGE_FONT * magnification);
    place(edge, { x: 0, y: 0 }, spots.map((spot) => ({ ...spot, ...size })), false);
  }
  for (const item of [...vertices, ...edges]) item.text.classList.toggle("placed", placed.has(item));
}

// What the user has chosen or found comes before the hubs.
function byImportance(a, b) {
  const attention = (vertex) => (vertex.isChosen ? 2 : vertex.isFaded ? 0 : 1);
  return attention(b) - attention(a) || b.degree - a.degree;
}

function sizeOf(text, fontSize) {
  ruler.font = `${fontSize}px system-ui, sans-serif`;
  return { width: ruler.measureText(text.textContent).width + 6, height: fontSize * LINE_HEIGHT };
}

// A label hides the arrowheads on its side. A loop stands above its vertex.
function clearestFirst(sides, vertex) {
  const angles = vertex.neighbours.map((other) =>
    other === vertex ? -Math.PI / 2 : Math.atan2(other.y - vertex.y, other.x - vertex.x));
  const edgesOn = ([across, down]) => angles.filter((angle) => Math.cos(angle - Math.atan2(down, across)) > 0.6).length;
  return [...sides].sort((a, b) => edgesOn(a) - edgesOn(b));
}

function boxBeside(centre, radius, size, [across, down]) {
  return {
    x: centre.x + across * (size.width / 2 + (down ? 0 : radius + 1)),
    y: centre.y + down * (size.height / 2 + radius + 1),
    ...size,
  };
}
