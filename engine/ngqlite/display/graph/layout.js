"use strict";
// Places the vertices: they repel each other, and edges pull like springs. The same graph gets the same picture.

const SPACING = 90;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
// How many pairs of vertices the whole layout may compare, which keeps a large graph from freezing the page.
const PAIR_BUDGET = 1e8;

function layOut(vertices, edges) {
  const bodies = vertices.map((_, index) => {
    const radius = SPACING * Math.sqrt(index);
    return { x: radius * Math.cos(index * GOLDEN_ANGLE), y: radius * Math.sin(index * GOLDEN_ANGLE), dx: 0, dy: 0 };
  });
  const steps = bodies.length > 500 ? 120 : 400;
  const stride = Math.ceil((bodies.length ** 2 * steps) / PAIR_BUDGET);
  const heat = (SPACING * Math.sqrt(bodies.length)) / 3;
  const springs = springsOf(bodies, edges);
  for (let step = 0; step < steps; step++) {
    repel(bodies, step % stride, stride);
    for (const spring of springs) pull(spring);
    for (const body of bodies) move(body, heat * (1 - step / steps) ** 3);
  }
  bodies.forEach(({ x, y }, index) => Object.assign(vertices[index], { x, y }));
}

// One spring for each pair of neighbours. It is weaker between busy vertices, whose labels need the room.
function springsOf(bodies, edges) {
  const pairs = new Map(edges.map(({ src, dst }) => [`${Math.min(src, dst)} ${Math.max(src, dst)}`, [src, dst]]));
  const degrees = bodies.map(() => 0);
  for (const ends of pairs.values()) ends.forEach((end) => degrees[end]++);
  return [...pairs.values()].map(([src, dst]) => ({
    from: bodies[src],
    to: bodies[dst],
    strength: 1 / Math.sqrt(Math.min(degrees[src], degrees[dst])),
  }));
}

// With a stride, each step samples a different share of the pairs, and they push that much harder.
function repel(bodies, first, stride) {
  for (const body of bodies) {
    for (let index = first; index < bodies.length; index += stride) {
      const dx = body.x - bodies[index].x;
      const dy = body.y - bodies[index].y;
      const force = (stride * SPACING ** 2) / (dx * dx + dy * dy + 1);
      body.dx += dx * force;
      body.dy += dy * force;
    }
  }
}

function pull({ from, to, strength }) {
  const dx = to.x - from.x;
  const dy = to.y - from.y;
  const force = (strength * Math.hypot(dx, dy)) / SPACING / 2;
  from.dx += dx * force;
  from.dy += dy * force;
  to.dx -= dx * force;
  to.dy -= dy * force;
}

// Gravity keeps unconnected parts in view, and is stronger downwards because screens are wide.
function move(body, limit) {
  const dx = body.dx - body.x * 0.8;
  const dy = body.dy - body.y * 1.3;
  const share = Math.min(1, limit / (Math.hypot(dx, dy) || 1));
  body.x += dx * share;
  body.y += dy * share;
  body.dx = body.dy = 0;
}
