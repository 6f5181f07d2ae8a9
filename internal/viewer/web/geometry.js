// Where particles and ports are in the plane. A bond is 1 long, and y grows downward.

import { ROW } from "./types.js";

export const HEIGHT = Math.sqrt(3) / 2;
const STEPS = [[1, 0], [0, 1], [-1, 1], [-1, 0], [0, -1], [1, -1]];
const UNITS = STEPS.map(([x, y]) => ({ x: x + y / 2, y: -y * HEIGHT }));
const NOWHERE = { x: 0, y: 0 };
/** How far beyond the particles the camera looks to show a long object. */
const OBJECT_REACH = 2.5;

/** A part of the plane, which grows to hold the points that it is given. */
class Box {
  constructor() {
    this.left = this.top = Infinity;
    this.right = this.bottom = -Infinity;
  }

  /** @param {number} x @param {number} y */
  add(x, y) {
    if (x < this.left) this.left = x;
    if (x > this.right) this.right = x;
    if (y < this.top) this.top = y;
    if (y > this.bottom) this.bottom = y;
  }

  /**
   * Returns how far outside a point is, along the axis on which that is more.
   * @param {number} x @param {number} y
   */
  gap(x, y) { return Math.max(this.left - x, x - this.right, this.top - y, y - this.bottom); }
}

/** A port from 6 up stands for the tail, and any other for the head. */
export class Geometry {
  /** @param {import("./player.js").Player} player */
  constructor(player) {
    this.player = player;
    this.graph = player.header.graph;
    const { objects, n } = player.header, box = new Box();
    /** @type {{x: number, y: number}[]} */
    this.objects = [];
    for (let i = 0; i < objects.length; i += 2) this.objects.push({ x: objects[i] + objects[i + 1] / 2, y: -objects[i + 1] * HEIGHT });
    for (const { x, y } of this.objects) box.add(x, y);
    /** Whether the objects are about as large as a blob. All of a wall would shrink the particles to specks. */
    this.smallObjects = Math.max(box.right - box.left, box.bottom - box.top) + 1 <= 4 * Math.sqrt(n);
  }

  /**
   * Returns whether a point of the plane is on an object.
   * @param {number} x @param {number} y
   */
  onObject(x, y) { return this.objects.some((o) => (o.x - x) ** 2 + (o.y - y) ** 2 < 0.25); }

  /** @param {number} p @param {number} port */
  facesObject(p, port) {
    const way = this.toward(p, port);
    return this.onObject(this.x(p, port) + way.x, this.y(p, port) + way.y);
  }

  /** @param {number} p */
  x(p, port = 0) {
    const cells = this.player.cells, cell = p * ROW + (port < 6 ? 0 : 2);
    return this.graph ? this.graph.points[2 * p] : cells[cell] + cells[cell + 1] / 2;
  }

  /** @param {number} p */
  y(p, port = 0) {
    return this.graph ? this.graph.points[2 * p + 1] : -this.player.cells[p * ROW + (port < 6 ? 1 : 3)] * HEIGHT;
  }

  /**
   * Returns a node's axial coordinates.
   * @param {number} p
   */
  node(p, port = 0) {
    const cell = p * ROW + (port < 6 ? 0 : 2);
    return [this.player.cells[cell], this.player.cells[cell + 1]];
  }

  /** @param {number} p */
  expanded(p) {
    const cells = this.player.cells, row = p * ROW;
    return cells[row] !== cells[row + 2] || cells[row + 1] !== cells[row + 3];
  }

  /** @param {number} p */
  ports(p) { return this.expanded(p) ? 12 : 6; }

  /**
   * Ports run clockwise, and lattice directions counter-clockwise.
   * @param {number} p @param {number} port
   */
  direction(p, port) { return (this.player.header.directions[p] + 12 - port) % 6; }

  /**
   * Returns the way from a port's node to the node beyond it.
   * @param {number} p @param {number} port
   */
  toward(p, port) {
    if (!this.graph) return UNITS[this.direction(p, port)];
    const link = port < 6 ? this.graph.links[6 * p + port] : -1, q = Math.floor(link / 6);
    return link < 0 ? NOWHERE : { x: this.x(q) - this.x(p), y: this.y(q) - this.y(p) };
  }

  /**
   * Returns a function that finds the other end of a bond, among the given particles as they are now.
   * @param {Iterable<number>} particles
   * @returns {(p: number, port: number) => {q: number, facing: number} | null}
   */
  bonds(particles) {
    const graph = this.graph;
    if (graph) {
      return (p, port) => {
        const link = port < 6 ? graph.links[6 * p + port] : -1;
        return link < 0 ? null : { q: Math.floor(link / 6), facing: link % 6 };
      };
    }
    // A connected shape spans less than 2²¹ nodes, so keys differ; they are exact up to 2⁵³.
    const key = (/** @type {number} */ x, /** @type {number} */ y) => x * 2 ** 21 + y;
    const occupant = /** @type {Map<number, number>} */ (new Map()), cells = this.player.cells;
    for (const p of particles) {
      occupant.set(key(cells[p * ROW + 2], cells[p * ROW + 3]), 2 * p + 1);
      occupant.set(key(cells[p * ROW], cells[p * ROW + 1]), 2 * p);
    }
    return (p, port) => {
      const d = this.direction(p, port), cell = p * ROW + (port < 6 ? 0 : 2);
      const there = occupant.get(key(cells[cell] + STEPS[d][0], cells[cell + 1] + STEPS[d][1]));
      if (there === undefined || there >> 1 === p) return null;
      const q = there >> 1;
      return { q, facing: ((this.player.header.directions[q] + 9 - d) % 6) + 6 * (there & 1) };
    };
  }

  /**
   * Returns the particles that have a node within some distance of a point.
   * @param {number} x @param {number} y @param {number} reach
   */
  near(x, y, reach) {
    const found = [];
    for (let p = 0; p < this.player.header.n; p++) if (this.distance(p, x, y) <= reach) found.push(p);
    return found;
  }

  /** @param {number} p @param {number} x @param {number} y */
  distance(p, x, y) {
    return Math.sqrt(Math.min((this.x(p) - x) ** 2 + (this.y(p) - y) ** 2, (this.x(p, 6) - x) ** 2 + (this.y(p, 6) - y) ** 2));
  }

  /**
   * Returns a particle's bonds.
   * @param {number} p
   */
  bondsOf(p) {
    const beyond = this.bonds(this.graph ? [] : this.near(this.x(p), this.y(p), 2.1)), out = [];
    for (let port = 0; port < this.ports(p); port++) {
      const end = beyond(p, port);
      if (end) out.push({ port, ...end });
    }
    return out;
  }

  /**
   * Returns the points at which two particles are closest.
   * @param {number} p @param {number} q
   */
  between(p, q) {
    const end = this.distance(p, this.x(q), this.y(q)) <= this.distance(p, this.x(q, 6), this.y(q, 6)) ? 0 : 6;
    const x2 = this.x(q, end), y2 = this.y(q, end);
    const begin = Math.hypot(this.x(p) - x2, this.y(p) - y2) <= Math.hypot(this.x(p, 6) - x2, this.y(p, 6) - y2) ? 0 : 6;
    return [this.x(p, begin), this.y(p, begin), x2, y2];
  }

  /** Returns what the camera should show: the particles, with all objects or those nearby. */
  bounds() {
    const box = new Box();
    for (let p = 0; p < this.player.header.n; p++) {
      for (let port = 0; port <= 6; port += 6) box.add(this.x(p, port), this.y(p, port));
    }
    for (const { x, y } of this.objects.filter((o) => this.smallObjects || box.gap(o.x, o.y) <= OBJECT_REACH)) box.add(x, y);
    const { left, right, top, bottom } = box;
    return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left + 1.6, height: bottom - top + 1.6 };
  }
}
