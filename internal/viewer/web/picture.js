// Draws the system at the present moment. Finer things appear as the scale allows.

import { clamp } from "./dom.js";
import { HEIGHT } from "./geometry.js";
import { ACCENT, ALARM, INK, MUTED, POST, STONE, drawArrow, drawCall, drawCrashes, drawMessage, drawObject, drawStar, inkOn } from "./theme.js";
import { COORDINATOR, CRASHED, HALTED, LEADER, MEMORY, MESSAGE, PLAIN, ROW, SLOTS } from "./types.js";

/** @typedef {{x: number, y: number, scale: number}} Camera The point in the middle, and the pixels to a bond. */

// The scales from which bonds, cycles and arrows are drawn, and from which text is.
export const DETAIL = 14;
const LABELS = 34;
const VALUES = 80;
/** How far a boundary cycle runs from its bonds. */
const CYCLE = 0.38;
/** Below this scale, a crowd of tokens or messages would only hide the states. */
const SPECKS = 10;
const CROWD = 400;
const DIMMED = "#f3f4f6";

/**
 * Returns a particle's radius, in bonds. It swells when there is nothing to see between particles.
 * @param {number} scale
 */
export const radiusAt = (scale) => (scale < DETAIL ? 0.46 : clamp(0.36 - (scale - DETAIL) / 200, 0.25, 0.36));

export class Picture {
  /** @param {import("./view.js").View} view @param {import("./painter.js").Painter} g @param {Camera} camera */
  constructor(view, g, camera, width = g.width, height = g.height) {
    this.view = view;
    this.player = view.player;
    this.geometry = view.geometry;
    this.g = g;
    this.width = width;
    this.height = height;
    this.scale = camera.scale;
    this.left = width / 2 - camera.x * camera.scale;
    this.top = height / 2 - camera.y * camera.scale;
    this.r = radiusAt(camera.scale) * camera.scale;
    /** @type {number[]} */
    this.visible = [];
    /** Whether something was too small to draw. */
    this.omitted = false;
    /** @type {number[][]} Boxes that no text may cover: the middle, and half the width and height. */
    this.taken = [];
    const margin = (this.geometry.graph ? 8 : 2.5) * this.scale;
    for (let p = 0; p < this.player.header.n; p++) {
      const x = this.x(p), y = this.y(p);
      if (x > -margin && x < width + margin && y > -margin && y < height + margin) this.visible.push(p);
    }
  }

  /** @param {number} p */
  x(p, port = 0) { return this.left + this.geometry.x(p, port) * this.scale; }
  /** @param {number} p */
  y(p, port = 0) { return this.top + this.geometry.y(p, port) * this.scale; }

  /**
   * Returns the point some share of the way along a port's bond, and some bonds to its left.
   * @param {number} p @param {number} port @param {number} along @param {number} left
   */
  beside(p, port, along, left) {
    const { x, y } = this.geometry.toward(p, port), side = left / (Math.sqrt(x * x + y * y) || 1);
    return [this.x(p, port) + (x * along + y * side) * this.scale, this.y(p, port) + (y * along - x * side) * this.scale];
  }

  /** @param {boolean} interactive whether to show what the user is pointing at */
  draw(interactive) {
    const detailed = this.scale >= DETAIL;
    if (detailed && !this.geometry.graph) this.grid();
    this.objects();
    if (interactive) this.highlights();
    if (detailed || this.geometry.graph) this.bonds();
    this.particles();
    if (!this.geometry.graph) this.agents();
    this.slots();
    this.messages();
    this.landmarks();
    if (this.omitted) this.g.text(8, this.height - 12, "Zoom in to see all tokens and messages", 11, MUTED, "start", true);
  }

  /** @param {number} count */
  crowded(count) {
    const crowded = this.scale < SPECKS && count > CROWD;
    this.omitted ||= crowded;
    return crowded;
  }

  grid() {
    const points = [], rise = HEIGHT * this.scale;
    for (let row = Math.ceil(-this.top / rise); this.top + row * rise < this.height; row++) {
      const shift = this.left + (row * this.scale) / 2;
      for (let x = shift - Math.floor(shift / this.scale) * this.scale; x < this.width; x += this.scale) points.push(x, this.top + row * rise);
    }
    this.g.discs([{ points, r: clamp(this.scale / 30, 0.9, 1.8), fill: "#d5dae1" }]);
  }

  objects() {
    const { g, scale } = this, points = [];
    for (const object of this.view.shows("object", "object") ? this.geometry.objects : []) {
      const x = this.left + object.x * scale, y = this.top + object.y * scale;
      if (x < -scale || y < -scale || x > this.width + scale || y > this.height + scale) continue;
      if (scale < SPECKS) points.push(x, y);
      else drawObject(g, x, y, scale * 0.54);
    }
    g.discs([{ points, r: Math.max(scale * 0.58, 0.9), fill: STONE }]);
  }

  /** @param {number[]} particles @param {string} colour @param {number} extra */
  halo(particles, colour, extra) {
    const r = Math.max(this.r + extra * clamp(this.scale / 50, 0.6, 1.3), 3 + extra / 2), known = particles.filter((p) => p >= 0);
    this.g.segments(known.flatMap((p) => [this.x(p), this.y(p), this.x(p, 6) + 0.01, this.y(p, 6)]), colour, 2 * r);
  }

  /** Returns who takes part in the event that has just happened. */
  actors() {
    const { chunk, at } = this.player, i = at - chunk.start - 1;
    return i < 0 || chunk.events.type[i] === MESSAGE ? [] : [chunk.events.from[i], chunk.events.to[i]];
  }

  highlights() {
    const { selected, lanes, hovered } = this.view;
    if (lanes.length < this.player.header.n) this.halo(lanes, "#e3eefa", 9);
    this.halo(this.actors(), "#ffe9a8", 9);
    this.halo(hovered, "#a9cbf0", 9);
    if (selected.length === 2) {
      const ends = this.geometry.between(selected[0], selected[1]);
      this.g.segments(ends.map((value, k) => (k % 2 ? this.top : this.left) + value * this.scale), "#a9cbf0", this.r * 0.6);
    }
  }

  bonds() {
    const beyond = this.geometry.bonds(this.visible), points = [];
    for (const p of this.visible) {
      for (let port = this.geometry.ports(p) - 1; port >= 0; port--) {
        const end = beyond(p, port);
        if (end && (p < end.q || this.geometry.graph)) points.push(this.x(p, port), this.y(p, port), this.x(end.q, end.facing), this.y(end.q, end.facing));
      }
    }
    this.g.segments(points, "#c3cad4", this.scale < LABELS ? 1 : 1.5);
  }

  particles() {
    const { g, r, view, player, geometry } = this, { cells, chunk } = player;
    /** @type {Map<string, {heads: number[], tails: number[], bodies: number[]}>} */
    const batches = new Map();
    const fills = chunk.states.map((state) => {
      const colour = view.theme.state(state);
      return (view.spotlight === null ? view.shows("state", state) : view.spotlight === state) ? colour : DIMMED;
    });
    for (const fill of fills) if (!batches.has(fill)) batches.set(fill, { heads: [], tails: [], bodies: [] });
    const batchOf = fills.map((fill) => batches.get(fill)), halted = [];
    for (const p of this.visible) {
      const batch = batchOf[chunk.stateOf[cells[p * ROW + MEMORY]]], x = this.x(p), y = this.y(p);
      batch?.heads.push(x, y);
      if (geometry.expanded(p)) {
        batch?.tails.push(this.x(p, 6), this.y(p, 6));
        batch?.bodies.push(x, y, this.x(p, 6), this.y(p, 6));
      }
      if (this.scale >= DETAIL && player.is(p, HALTED)) halted.push(x, y);
    }
    const edge = this.scale >= DETAIL ? "#1b243066" : "";
    for (const [fill, { bodies }] of batches) {
      if (edge) g.segments(bodies, "#a4a7ac", r * 0.9 + 2);
      g.segments(bodies, fill, r * 0.9);
    }
    g.discs([
      ...[...batches].flatMap(([fill, { heads, tails }]) => [{ points: tails, r: r * 0.68, fill, stroke: edge }, { points: heads, r, fill, stroke: edge }]),
      { points: view.shows("mark", "halted") ? halted : [], r, fill: "", stroke: INK, width: clamp(r / 6, 1.2, 2.5) },
    ]);
    for (const p of this.scale >= LABELS ? this.visible : []) {
      const size = Math.min(r * 0.95, (2.9 * r) / `${p}`.length, 18);
      if (size < 7.5) continue;
      // A cross would cover the number.
      if (this.crossed(p)) g.text(this.x(p), this.y(p) - r - size * 0.6, `${p}`, size, INK, "middle", true);
      else g.text(this.x(p), this.y(p) + 0.5, `${p}`, size, inkOn(fills[chunk.stateOf[cells[p * ROW + MEMORY]]]));
    }
  }

  /** @param {number} p */
  crossed(p) { return this.player.is(p, CRASHED) && this.view.shows("mark", "crashed"); }

  /** Each agent draws its cycle from the middle of one bond, round the empty nodes, to the middle of the next. */
  agents() {
    if (this.scale < SPECKS || !this.view.shows("phase", "*")) return;
    const detailed = this.scale >= DETAIL, cycles = [], marks = [], plain = [];
    for (const p of this.visible) {
      for (const { pred, succ, phase } of this.player.memory(p).agents) {
        if (!detailed && !phase) continue;
        const corners = [];
        for (let k = 1; k < (((succ - pred + 11) % 6) + 1); k++) {
          corners.push(this.beside(p, pred - (pred % 6) + ((pred + k) % 6), CYCLE / HEIGHT, 0));
        }
        const line = [this.beside(p, pred, 0.5, -CYCLE), ...corners, this.beside(p, succ, 0.5, CYCLE)];
        for (let k = 1; detailed && k < line.length; k++) cycles.push(...line[k - 1], ...line[k]);
        const a = line[(line.length - 1) >> 1], b = line[line.length >> 1];
        if (!this.view.shows("phase", phase)) continue;
        if (phase) marks.push({ x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, phase });
        else if (this.scale >= 2 * DETAIL) plain.push({ x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, phase });
      }
    }
    this.g.segments(cycles, "#98a2b1", this.scale < LABELS ? 1 : 1.3);
    if (this.scale >= VALUES) this.taken.push(...marks.map(({ x, y }) => [x, y, 11, 11]));
    for (const { x, y, phase } of [...plain, ...marks]) this.view.theme.drawAgent(this.g, x, y, clamp(this.scale * 0.115, 2.6, 11), phase);
  }

  /** A slot's tokens lie left of its bond, which is where its owner's boundary cycle runs. */
  slots() {
    const { g, view, scale, player: { cells, chunk } } = this, tokens = [];
    const worth = chunk.slots.map((slot) => slot.tokens.length > 0 || (slot.arrow !== "" && scale >= DETAIL));
    for (const p of this.visible) {
      if (this.crowded(tokens.length)) return;
      for (let port = 0; port < 12; port++) {
        const id = cells[p * ROW + SLOTS + port];
        if (!worth[id]) continue;
        const slot = chunk.slots[id], way = this.geometry.toward(p, port), length = Math.hypot(way.x, way.y);
        if (length === 0) continue;
        if (slot.arrow && scale >= DETAIL && view.shows("arrow", slot.arrow)) {
          const gap = this.r / scale / length, ends = [...this.beside(p, port, gap, 0), ...this.beside(p, port, 1 - gap, 0)];
          drawArrow(g, ends, view.theme.arrow(slot.arrow), clamp(scale / 28, 1, 2.5), clamp(scale * 0.2, 4.5, 14));
        }
        const shown = slot.tokens.filter((token) => view.shows("token", token.kind));
        for (const [k, token] of shown.entries()) {
          const [x, y] = this.beside(p, port, token.kind === PLAIN ? 0.38 : 0.5, 0.17 + 0.225 * k), sign = (token.inbound ? -1 : 1) / length;
          tokens.push({ x, y, dx: way.x * sign, dy: way.y * sign, token, last: k === shown.length - 1, shown, p, port });
        }
      }
    }
    if (scale < DETAIL) {
      /** @type {Map<string, number[]>} */
      const dots = new Map();
      for (const { x, y, token } of tokens) (dots.get(token.kind) ?? dots.set(token.kind, []).get(token.kind))?.push(x, y);
      g.discs([...dots].map(([kind, points]) => ({ points, r: Math.max(1.2, scale * 0.18), fill: view.theme.token(kind) })));
      return;
    }
    const r = clamp(scale * 0.125, 2.8, 11);
    for (const { x, y, dx, dy, token } of tokens) view.theme.drawToken(g, x, y, r, dx, dy, token.kind);
    if (scale < VALUES) return;
    this.taken.push(...tokens.map(({ x, y }) => [x, y, r - 3, r - 3]), ...this.visible.map((p) => [this.x(p), this.y(p), this.r * 0.8, this.r * 0.8]));
    for (const { last, shown, p, port } of tokens) {
      const text = last ? shown.filter((t) => t.value).map((t) => (shown.length > 1 ? `${view.theme.letters(t.kind)} ${t.value}` : t.value)).join(" · ") : "";
      if (!text) continue;
      const [x, y] = this.beside(p, port, 0.5, 0.17 + 0.225 * shown.length), lean = this.geometry.toward(p, port).y;
      this.label(x, y, text, Math.abs(lean) > 0.3 ? Math.sign(lean) : 0);
    }
  }

  /**
   * Writes text to one side of a point, if there is room. The tooltip has it anyway.
   * @param {number} x @param {number} y @param {string} text @param {number} side −1 for left, 0 or 1
   */
  label(x, y, text, side) {
    const size = clamp(this.scale / 8, 10, 14), half = text.length * size * 0.29, middle = x + side * half;
    if (this.taken.some(([u, v, w, h]) => Math.abs(u - middle) < w + half && Math.abs(v - y) < h + size / 2)) return;
    this.taken.push([middle, y, half, size / 2]);
    this.g.text(middle, y, text, size, MUTED, "middle", true);
  }

  messages() {
    const { at } = this.player, r = clamp(this.scale * 0.125, 2.4, 9), dots = [];
    const [onBonds, calls] = ["on a bond", "to or from the coordinator"].map((name) => this.view.shows("message", name));
    for (const { from, to, sent, at: arrives } of onBonds || calls ? this.player.inFlight() : []) {
      if (this.crowded(dots.length / 2)) return;
      const p = Math.max(from, to), call = from === COORDINATOR || to === COORDINATOR;
      if (p < 0 || !(call ? calls : onBonds)) continue;
      const px = this.x(p), py = this.y(p), reach = 3 * this.scale;
      if (px < -reach || py < -reach || px > this.width + reach || py > this.height + reach) continue;
      if (call) {
        if (this.scale >= DETAIL) drawCall(this.g, px, py - this.r - r * 0.6, r, to === COORDINATOR);
        continue;
      }
      const [x1, y1, x2, y2] = this.geometry.between(from, to), share = 0.34 + (0.32 * (at - sent + 0.5)) / (arrives - sent);
      const length = Math.hypot(x2 - x1, y2 - y1) || 1;
      const x = this.left + (x1 + (x2 - x1) * share) * this.scale, y = this.top + (y1 + (y2 - y1) * share) * this.scale;
      if (this.scale < DETAIL) dots.push(x, y);
      else drawMessage(this.g, x, y, r, (x2 - x1) / length, (y2 - y1) / length);
    }
    this.g.discs([{ points: dots, r: Math.max(0.9, this.scale * 0.12), fill: POST }]);
  }

  /** The leader, crashes, a violation's particles and the selection stay visible at any scale. */
  landmarks() {
    const { g, player } = this, violation = player.index.violation;
    for (const p of this.visible) {
      if (!player.is(p, LEADER)) continue;
      drawStar(g, this.x(p), this.y(p), Math.max(this.r * 1.6, 9), this.view.theme.state("leader"));
      if (this.scale >= LABELS) g.text(this.x(p), this.y(p) + 0.5, `${p}`, Math.min(this.r * 0.95, (2.7 * this.r) / `${p}`.length, 18), "#fff");
    }
    const crashed = this.visible.filter((p) => this.crossed(p));
    drawCrashes(g, crashed.flatMap((p) => [this.x(p), this.y(p)]), Math.max(this.r, crashed.length > CROWD ? 1.5 : 4));
    const ring = (/** @type {number[]} */ particles, /** @type {string} */ colour, /** @type {number} */ gap) =>
      g.circles(particles.flatMap((p) => [this.x(p), this.y(p)]), Math.max(this.r, 4) + gap, "", colour, 2.5);
    if (this.view.selected.length === 1) ring(this.view.selected, ACCENT, 3);
    if (this.scale < DETAIL) ring(this.view.hovered.filter((p) => p >= 0), INK, 3);
    if (violation && player.at >= violation.at) ring(violation.particles, ALARM, 6.5);
  }
}
