// Charts of the whole run, over its events. A click or a drag there seeks.

import { curvesOf } from "./curves.js";
import { byId, clamp, tip } from "./dom.js";
import { CanvasPainter } from "./painter.js";
import { ACCENT, FAINT, INK, MUTED } from "./theme.js";

const PAD = 12;
/** The least size of a chart with its title. Those that do not fit are scrolled to. */
const MIN_WIDTH = 240;
const MIN_PITCH = 48;
/** With more charts than this, the panel takes room for a second column from the diagram. */
const FEW = 3;

export class Charts {
  /** @param {import("./view.js").View} view */
  constructor(view) {
    this.player = view.player;
    /** @type {import("./curves.js").Curve[]} */
    this.curves = [];
    /** The size of each chart, and how many stand side by side. */
    this.grid = { columns: 1, width: 1, pitch: 1 };
    const canvas = (this.canvas = /** @type {HTMLCanvasElement} */ (byId("charts")));
    let left = 0; // of the chart in which a drag began
    canvas.onpointerdown = canvas.onpointermove = (e) => {
      const { columns, width, pitch } = this.grid, column = clamp(Math.floor(e.offsetX / width), 0, columns - 1);
      if (e.buttons !== 1) {
        const curve = this.curves[Math.floor(e.offsetY / pitch) * columns + column];
        return tip(e, curve ? `${curve.title}: ${curve.now}\n${curve.range}` : "");
      }
      if (e.type === "pointerdown") {
        canvas.setPointerCapture(e.pointerId);
        left = column * width;
      }
      return this.player.jump(((e.offsetX - left - PAD) / (width - 2 * PAD)) * this.player.last);
    };
    canvas.onpointerleave = (e) => tip(e, "");
    new ResizeObserver(() => view.changed()).observe(canvas);
  }

  draw() {
    const { canvas } = this, curves = (this.curves = curvesOf(this.player));
    document.body.classList.toggle("many-charts", curves.length > FEW);
    const columns = curves.length > FEW && canvas.clientWidth >= 2 * MIN_WIDTH ? 2 : 1, rows = Math.ceil(curves.length / columns);
    canvas.style.minHeight = `${rows * MIN_PITCH + 8}px`;
    const g = new CanvasPainter(canvas), width = g.width / columns, pitch = (g.height - 8) / rows;
    this.grid = { columns, width, pitch };
    curves.forEach((curve, k) => {
      const left = (k % columns) * width + PAD, right = left + width - 2 * PAD, row = Math.floor(k / columns), top = row * pitch + 24;
      caption(g, curve, left, right, top - 10);
      this.plot(g, curve, left, right, top, (row + 1) * pitch);
    });
  }

  /** @param {CanvasPainter} g @param {import("./curves.js").Curve} curve @param {number} left @param {number} right @param {number} top @param {number} bottom */
  plot(g, { values, low, high, log }, left, right, top, bottom) {
    const { at, last, index: { samples } } = this.player, scaled = log ? Math.log1p : (/** @type {number} */ v) => v;
    const x = (/** @type {number} */ event) => left + (event / Math.max(1, last)) * (right - left);
    const share = (/** @type {number} */ v) => (high > low ? (scaled(v) - scaled(low)) / (scaled(high) - scaled(low)) : v === 0 ? 0 : 0.5);
    const y = (/** @type {number} */ v) => bottom - share(v) * (bottom - top);
    // Each value holds until the next sample, and a gap begins a new line.
    const lines = /** @type {number[][]} */ ([[]]);
    values.forEach((v, i) => {
      if (v === null) lines.push([]);
      else lines[lines.length - 1].push(x(samples[i].events), y(v), x(samples[i + 1]?.events ?? last) + 0.01, y(v));
    });
    g.segments([left, top, right, top, left, bottom, right, bottom], FAINT, 1);
    for (const points of lines.filter((line) => line.length > 0)) {
      // A shaded area reads as an amount, which it is only if it reaches to zero.
      if (low <= 0 && high >= 0) g.path([points[0], y(0), ...points, points[points.length - 2], y(0)], "#dcebf7");
      g.path(points, "", "#0072b2", 1.5);
    }
    const cursor = clamp(x(at), left, right);
    g.segments([cursor, top - 2, cursor, bottom + 2], ACCENT, 1.5);
  }
}

/**
 * Writes a chart's title, value and range on one line. A long title gives way; the tooltip has it whole.
 * @param {CanvasPainter} g @param {import("./curves.js").Curve} curve @param {number} left @param {number} right @param {number} y
 */
function caption(g, { title, now, range }, left, right, y) {
  const room = right - left - g.measure(range, 11) - 8, letters = [...title].slice(0, 80);
  let text = `${title}: ${now}`;
  while (letters.length > 1 && g.measure(text, 12) > room) {
    letters.pop();
    text = `${letters.join("")}…: ${now}`;
  }
  g.text(left, y, text, 12, INK, "start");
  g.text(right, y, range, 11, MUTED, "end");
}
