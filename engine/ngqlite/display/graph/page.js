// Draws the graph and answers the mouse. Text from the data is only ever set as `textContent`.

const RADIUS = 13;
const LARGEST_RADIUS = 60;
// The room on the screen, in pixels, that a fitted picture leaves for the labels at its sides, top and bottom.
const MARGIN = { x: 70, y: 40 };
const LONGEST_LABEL = 28;
const COLOURS = ["#3b82c4", "#e8893a", "#3fa372", "#d1527a", "#8b6cc9", "#c4a72c", "#35a9b8", "#a8674a"];
const NO_TAG_COLOUR = "#9aa3af";

const byId = (id) => document.getElementById(id);
const { title, vertices, edges } = JSON.parse(byId("graph").textContent);
const tags = [...new Set(vertices.flatMap((vertex) => vertex.tags.map(([name]) => name)))].sort();
const canvas = byId("canvas");
const world = byId("world");
const view = { x: 0, y: 0, scale: 1 };
const itemOf = new Map();
let isFitted = true;

function add(parent, name, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function colourOf(tag) {
  const index = tags.indexOf(tag);
  return index < 0 ? NO_TAG_COLOUR : (COLOURS[index] ?? `hsl(${(index * 137) % 360} 50% 55%)`);
}

function shortened(text) {
  const letters = [...text];
  return letters.length > LONGEST_LABEL ? letters.slice(0, LONGEST_LABEL - 1).join("") + "…" : text;
}

// Drawing

function drawHeader() {
  const counted = (count, one, many) => `${count} ${count === 1 ? one : many}`;
  document.title = title;
  byId("summary").textContent =
    `${counted(vertices.length, "vertex", "vertices")}, ${counted(edges.length, "edge", "edges")}`;
  for (const tag of vertices.some((vertex) => !vertex.tags.length) ? [...tags, null] : tags) {
    const entry = add(byId("legend"), "span");
    add(entry, "i").style.background = colourOf(tag);
    entry.append(tag ?? "no tag in the result");
  }
}

function drawGroup(item, kind) {
  item.element = add(world, "g", { class: kind, tabindex: 0 });
  itemOf.set(item.element, item);
  return item.element;
}

// A vertex with several tags gets a ring for each.
function drawVertex(vertex) {
  const group = drawGroup(vertex, "vertex");
  const names = vertex.tags.length ? vertex.tags.map(([name]) => name) : [null];
  names.forEach((name, ring) => {
    add(group, "circle", { r: vertex.radius * (1 - ring / names.length), fill: colourOf(name) });
  });
  add(group, "title", {}, vertex.label);
  vertex.text = add(group, "text", {}, shortened(vertex.label));
  placeVertex(vertex);
}

function drawEdge(edge) {
  const group = drawGroup(edge, "edge");
  add(group, "path", { class: "grip" });
  add(group, "path", { class: "line" });
  edge.text = add(group, "text", {}, shortened(edge.rank === "0" ? edge.type : `${edge.type}@${edge.rank}`));
  placeEdge(edge);
}

// A hub is a vertex with far more edges than most. It is drawn larger, and on top of the others.
function weighVertices() {
  for (const vertex of vertices) vertex.neighbours = [];
  for (const { src, dst } of edges) {
    vertices[src].neighbours.push(vertices[dst]);
    vertices[dst].neighbours.push(vertices[src]);
  }
  const usualDegree = Math.max((2 * edges.length) / vertices.length, 2);
  const largest = Math.min(RADIUS + Math.sqrt(vertices.length) * 1.5, LARGEST_RADIUS);
  for (const vertex of vertices) {
    vertex.degree = vertex.neighbours.length;
    vertex.radius = Math.min(RADIUS * Math.sqrt(Math.max(vertex.degree / usualDegree, 1)), largest);
  }
}

// Edges between the same two vertices each get a lane, so that none hides another.
function assignLanes() {
  const bundles = new Map();
  for (const edge of edges) {
    const ends = `${Math.min(edge.src, edge.dst)} ${Math.max(edge.src, edge.dst)}`;
    if (!bundles.has(ends)) bundles.set(ends, []);
    bundles.get(ends).push(edge);
  }
  for (const bundle of bundles.values()) {
    bundle.forEach((edge, index) => {
      edge.lane = edge.src === edge.dst ? index : (index - (bundle.length - 1) / 2) * Math.sign(edge.dst - edge.src);
    });
  }
}

function placeVertex(vertex) {
  vertex.element.setAttribute("transform", `translate(${vertex.x} ${vertex.y})`);
}

function placeEdge(edge) {
  const [from, to] = [vertices[edge.src], vertices[edge.dst]];
  const { path, labelSpots } = from === to ? loop(from, edge.lane) : arc(from, to, edge.lane);
  const [grip, line] = edge.element.children;
  grip.setAttribute("d", path);
  line.setAttribute("d", path);
  edge.labelSpots = labelSpots;
}

function arc(from, to, lane) {
  const bend = (lane * 44) / (Math.hypot(to.x - from.x, to.y - from.y) || 1);
  const middle = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  const control = { x: middle.x - (to.y - from.y) * bend, y: middle.y + (to.x - from.x) * bend };
  const rim = ({ x, y, radius }) => {
    const share = radius / (Math.hypot(control.x - x, control.y - y) || 1);
    return `${x + (control.x - x) * share} ${y + (control.y - y) * share}`;
  };
  const path = `M${rim(from)}Q${control.x} ${control.y} ${rim(to)}`;
  const along = (t) => ({
    x: (1 - t) ** 2 * from.x + 2 * t * (1 - t) * control.x + t ** 2 * to.x,
    y: (1 - t) ** 2 * from.y + 2 * t * (1 - t) * control.y + t ** 2 * to.y,
  });
  return { path, labelSpots: [0.5, 0.4, 0.6, 0.3, 0.7].map(along) };
}

function loop({ x, y, radius }, lane) {
  const size = 44 + 20 * lane;
  const top = y - radius + 3;
  const path = `M${x - 8} ${top}c${-size * 0.7} ${-size} ${size * 0.7 + 16} ${-size} 16 0`;
  return { path, labelSpots: [{ x, y: top - size * 0.75 }] };
}

// Choosing

function choose(item) {
  const near = new Set(item ? [item] : itemOf.values());
  for (const edge of edges) {
    const ends = [vertices[edge.src], vertices[edge.dst]];
    if (edge === item || ends.includes(item)) [edge, ...ends].forEach((neighbour) => near.add(neighbour));
  }
  highlight((other) => near.has(other), item);
  describe(item);
}

function highlight(isShown, chosen) {
  for (const [element, item] of itemOf) {
    Object.assign(item, { isFaded: !isShown(item), isChosen: item === chosen });
    element.classList.toggle("faded", item.isFaded);
    element.classList.toggle("chosen", item.isChosen);
  }
  relabel();
}

function describe(item) {
  const panel = byId("details");
  panel.replaceChildren();
  if (!item) {
    add(panel, "p", {}, "Click a vertex or an edge to see its properties. Drag to move, and scroll to zoom.");
    return;
  }
  add(panel, "h2", {}, item.tags ? item.vid : `${vertices[item.src].vid} → ${vertices[item.dst].vid} @${item.rank}`);
  for (const [name, properties] of item.tags ?? [[item.type, item.props]]) {
    add(panel, "h3", {}, name);
    const list = add(panel, "dl");
    for (const [key, value] of properties) {
      add(list, "dt", {}, key);
      add(list, "dd", {}, value);
    }
  }
}

function search(text) {
  const matches = (item) => item.tags && `${item.label}\n${item.vid}`.toLowerCase().includes(text.toLowerCase());
  const found = text ? vertices.filter(matches) : [];
  const only = found.length === 1 ? found[0] : undefined;
  highlight((item) => !text || matches(item), only);
  describe(only);
  if (only) centreOn(only.x, only.y, Math.max(view.scale, 1));
}

// Moving

function showView(x, y, scale) {
  Object.assign(view, { x, y, scale });
  world.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  isFitted = false;
  relabel();
}

function relabel() {
  placeLabels(vertices, edges, { ...view, width: canvas.clientWidth, height: canvas.clientHeight });
}

function centreOn(x, y, scale) {
  showView(canvas.clientWidth / 2 - x * scale, canvas.clientHeight / 2 - y * scale, scale);
}

function fit() {
  const points = [...vertices, ...edges.map((edge) => edge.labelSpots[0])];
  const [xs, ys] = [extent(points.map(({ x }) => x)), extent(points.map(({ y }) => y))];
  const width = Math.max(canvas.clientWidth - 2 * MARGIN.x, MARGIN.x);
  const height = Math.max(canvas.clientHeight - 2 * MARGIN.y, MARGIN.y);
  centreOn(xs.middle, ys.middle, Math.min(width / xs.length, height / ys.length, 1.6));
  isFitted = true;
}

function extent(numbers) {
  const least = numbers.reduce((a, b) => Math.min(a, b), numbers[0] ?? 0);
  const most = numbers.reduce((a, b) => Math.max(a, b), least);
  return { middle: (least + most) / 2, length: most - least + 2 * RADIUS };
}

function zoom(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
  const factor = Math.min(Math.max(Math.exp(-pixels / 500), 0.005 / view.scale), 8 / view.scale);
  const { left, top } = canvas.getBoundingClientRect();
  const [x, y] = [event.clientX - left, event.clientY - top];
  showView(x - (x - view.x) * factor, y - (y - view.y) * factor, view.scale * factor);
}

// Dragging a vertex moves it, dragging anything else pans, and a press that hardly moves is a click.
function press(down) {
  const item = itemOf.get(down.target.closest("g"));
  const vertex = item?.tags && item;
  const start = { ...(vertex ?? view) };
  const attached = edges.filter((edge) => vertices[edge.src] === vertex || vertices[edge.dst] === vertex);
  let dragging = false;
  canvas.setPointerCapture(down.pointerId);
  canvas.onpointermove = ({ clientX, clientY }) => {
    const [dx, dy] = [clientX - down.clientX, clientY - down.clientY];
    dragging ||= Math.hypot(dx, dy) > 3;
    if (!dragging) return;
    if (!vertex) return showView(start.x + dx, start.y + dy, view.scale);
    Object.assign(vertex, { x: start.x + dx / view.scale, y: start.y + dy / view.scale });
    placeVertex(vertex);
    attached.forEach(placeEdge);
    relabel();
  };
  canvas.onlostpointercapture = () => {
    canvas.onpointermove = null;
    if (!dragging) choose(item);
  };
}

layOut(vertices, edges);
weighVertices();
assignLanes();
drawHeader();
edges.forEach(drawEdge);
[...vertices].sort((a, b) => a.degree - b.degree).forEach(drawVertex);
byId("empty").hidden = vertices.length > 0;
describe();
fit();
// A notebook may load the page while its frame is still hidden, and has no size.
new ResizeObserver(() => (isFitted ? fit() : relabel())).observe(canvas);
canvas.addEventListener("pointerdown", press);
canvas.addEventListener("wheel", zoom, { passive: false });
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape") choose();
  if (key === "Enter" && itemOf.has(target)) choose(itemOf.get(target));
});
byId("search").addEventListener("input", (event) => search(event.target.value));
byId("fit").addEventListener("click", fit);
