// The lattice panel: its camera, and what the pointer does there.

import { byId, clamp, tip } from "./dom.js";
import { CanvasPainter } from "./painter.js";
import { DETAIL, Picture, radiusAt } from "./picture.js";
import { describeToken, standing } from "./words.js";

const MAX_FIT = 130;
const MAX_SCALE = 320;
/** The width that the buttons take from the right of the canvas. */
const TOOLS = 40;

export class Lattice {
  /** @param {import("./view.js").View} view */
  constructor(view) {
    this.view = view;
    const canvas = (this.canvas = /** @type {HTMLCanvasElement} */ (byId("lattice")));
    /** @type {import("./picture.js").Camera} */
    this.camera = { x: 0, y: 0, scale: 0 };
    /** Until the user moves the camera, it keeps the system in view. */
    this.fitting = true;
    /** @type {Map<number, {x: number, y: number}>} */
    this.pointers = new Map();
    this.travel = 0;

    canvas.onpointerdown = (e) => {
      canvas.setPointerCapture(e.pointerId);
      this.travel = this.pointers.size > 0 ? Infinity : 0;
      this.pointers.set(e.pointerId, { x: e.offsetX, y: e.offsetY });
    };
    canvas.onpointermove = (e) => (this.pointers.has(e.pointerId) ? this.drag(e) : this.point(e));
    canvas.onpointerup = canvas.onpointercancel = (e) => {
      if (this.pointers.delete(e.pointerId) && this.travel < 5 && e.type === "pointerup" && e.button === 0) this.click(e);
    };
    canvas.onpointerleave = (e) => {
      if (e.pointerType === "mouse") tip(e, "");
      view.hover([]);
    };
    canvas.addEventListener("wheel", (e) => {
      e.preventDefault();
      this.zoom(Math.exp(-e.deltaY * (e.deltaMode ? 0.05 : e.ctrlKey ? 0.01 : 0.002)), e.offsetX, e.offsetY);
    }, { passive: false });
    byId("zoom-in").onclick = () => this.zoom(1.5);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.5);
    byId("fit").onclick = () => this.fit();
    new ResizeObserver(() => (this.fitting ? this.fit() : view.changed())).observe(canvas);
  }

  fit() {
    this.fitting = true;
    this.camera.scale = 0;
    this.view.changed();
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width === 0 || height === 0) return;
    if (this.fitting) {
      // Leave the camera alone while it will do, or every movement would shake the picture.
      const box = this.view.geometry.bounds(), { x, y, scale } = this.camera;
      const free = Math.max(1, width - TOOLS), best = 0.97 * Math.min(free / box.width, height / box.height, MAX_FIT);
      const spills = Math.abs(2 * (box.x - x) * scale + TOOLS) + (box.width - 0.8) * scale > free || (2 * Math.abs(box.y - y) + box.height - 0.8) * scale > height;
      if (spills || scale < best * 0.75) this.camera = { x: box.x + TOOLS / 2 / best, y: box.y, scale: best };
    }
    new Picture(this.view, new CanvasPainter(this.canvas), this.camera).draw(true);
  }

  /**
   * Returns the point of the plane under a pixel.
   * @param {number} px @param {number} py
   */
  under(px, py) {
    const { x, y, scale } = this.camera;
    return { x: x + (px - this.canvas.clientWidth / 2) / scale, y: y + (py - this.canvas.clientHeight / 2) / scale };
  }

  /**
   * Zooms about a pixel.
   * @param {number} factor
   */
  zoom(factor, px = this.canvas.clientWidth / 2, py = this.canvas.clientHeight / 2) {
    if (this.camera.scale === 0) this.draw();
    const before = this.under(px, py);
    this.camera.scale = clamp(this.camera.scale * factor, Math.min(1, 100 / this.view.player.header.n), MAX_SCALE);
    const after = this.under(px, py);
    this.pan(before.x - after.x, before.y - after.y);
  }

  /** @param {number} dx @param {number} dy */
  pan(dx, dy) {
    this.camera.x += dx;
    this.camera.y += dy;
    this.fitting = false;
    this.view.stale.pictures = true;
  }

  /**
   * Brings a particle into view, if the user's camera has lost it.
   * @param {number} p
   */
  reveal(p) {
    const { geometry } = this.view, corner = this.under(20, 20), dx = geometry.x(p) - this.camera.x, dy = geometry.y(p) - this.camera.y;
    if (!this.fitting && (Math.abs(dx) > this.camera.x - corner.x || Math.abs(dy) > this.camera.y - corner.y)) this.pan(dx, dy);
  }

  /**
   * One pointer pans, and two also zoom.
   * @param {PointerEvent} e
   */
  drag(e) {
    const old = this.pointers.get(e.pointerId), now = { x: e.offsetX, y: e.offsetY };
    const other = [...this.pointers.values()].find((p) => p !== old);
    if (!old) return;
    this.pointers.set(e.pointerId, now);
    if ((this.travel += Math.hypot(now.x - old.x, now.y - old.y)) < 5) return;
    tip(e, "");
    const per = this.camera.scale * this.pointers.size;
    this.pan((old.x - now.x) / per, (old.y - now.y) / per);
    if (other) {
      const ratio = Math.hypot(now.x - other.x, now.y - other.y) / Math.max(1, Math.hypot(old.x - other.x, old.y - other.y));
      this.zoom(ratio, (now.x + other.x) / 2, (now.y + other.y) / 2);
    }
  }

  /**
   * Returns the particle or the bond under the pointer, and words for it.
   * @param {MouseEvent} e
   */
  hit(e) {
    const { geometry, player } = this.view, { x, y } = this.under(e.offsetX, e.offsetY), scale = this.camera.scale;
    const near = geometry.near(x, y, Math.max(geometry.graph ? 4 : 1, 8 / scale)).sort((p, q) => geometry.distance(p, x, y) - geometry.distance(q, x, y));
    if (geometry.onObject(x, y)) return { particles: [], text: "An object" };
    if (near.length > 0 && (scale < DETAIL || geometry.distance(near[0], x, y) <= radiusAt(scale) + 2 / scale)) {
      return this.describe(near[0]);
    }
    let best = { particles: /** @type {number[]} */ ([]), text: "" }, least = 0.45;
    for (const p of near.slice(0, 12)) {
      const body = Math.hypot((geometry.x(p) + geometry.x(p, 6)) / 2 - x, (geometry.y(p) + geometry.y(p, 6)) / 2 - y);
      if (body < 0.28) return this.describe(p);
      for (const { port, q, facing } of geometry.bondsOf(p)) {
        const way = geometry.toward(p, port), away = Math.hypot(geometry.x(p, port) + way.x / 2 - x, geometry.y(p, port) + way.y / 2 - y);
        if (away >= least) continue;
        const tokens = [
          ...player.slot(p, port).tokens.map((t) => describeToken(t, p, q)), ...player.slot(q, facing).tokens.map((t) => describeToken(t, q, p)),
        ];
        least = away;
        best = { particles: [Math.min(p, q), Math.max(p, q)], text: [`Bond ${Math.min(p, q)} – ${Math.max(p, q)}`, ...tokens].join("\n") };
      }
    }
    return best;
  }

  /** @param {number} p */
  describe(p) {
    const { player } = this.view, { state, agents } = player.memory(p);
    return { particles: [p], text: [`Particle ${p}: ${state}`, ...standing(player, p), ...agents.filter((a) => a.phase).map((a) => `an agent in ${a.phase}`)].join("\n") };
  }

  /** @param {PointerEvent} e */
  point(e) {
    const { particles, text } = this.hit(e);
    this.canvas.style.cursor = particles.length > 0 ? "pointer" : "";
    this.view.hover(particles);
    tip(e, text);
  }

  /** @param {PointerEvent} e */
  click(e) {
    const { particles, text } = this.hit(e), lanes = this.view.lanes;
    tip(e, text); // on a phone the inspector is further down the page
    if (!e.shiftKey) this.view.select(particles);
    else if (particles.every((p) => lanes.includes(p))) this.view.setLanes(lanes.filter((p) => !particles.includes(p)));
    else this.view.setLanes([...lanes, ...particles]);
  }
}
