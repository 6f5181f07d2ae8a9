// Two painters with the same methods, so that one drawing goes to a canvas or to SVG.
// Points are flat lists of x and y in CSS pixels, and the colour "" paints nothing.

import { layerOf } from "./layer.js";

const FONT = "system-ui, Helvetica, Arial, sans-serif";

/** @typedef {CanvasPainter | SvgPainter} Painter */
/** @typedef {{points: number[], r: number, fill: string, stroke?: string, width?: number}} Discs */
/** @typedef {"start" | "middle" | "end"} Anchor */

export class CanvasPainter {
  /**
   * Clears the canvas, at the given size.
   * @param {HTMLCanvasElement} canvas
   */
  constructor(canvas, width = canvas.clientWidth, height = canvas.clientHeight, ratio = devicePixelRatio) {
    this.width = width;
    this.height = height;
    this.ratio = ratio;
    const w = Math.round(width * ratio), h = Math.round(height * ratio);
    if (canvas.width !== w || canvas.height !== h) Object.assign(canvas, { width: w, height: h });
    this.c = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
    this.c.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.c.lineJoin = this.c.lineCap = "round";
    this.c.textBaseline = "middle";
    this.rect(0, 0, width + 1, height + 1, "#fff");
  }

  /** @param {number} x @param {number} y @param {number} width @param {number} height @param {string} fill */
  rect(x, y, width, height, fill) {
    this.c.fillStyle = fill;
    this.c.fillRect(x, y, width, height);
  }

  /** @param {string} fill @param {string} stroke @param {number} width */
  paint(fill, stroke, width) {
    const c = this.c;
    if (fill) {
      c.fillStyle = fill;
      c.fill();
    }
    if (stroke) {
      c.strokeStyle = stroke;
      c.lineWidth = width;
      c.stroke();
    }
  }

  /** @param {number[]} points @param {number} r @param {string} fill */
  circles(points, r, fill, stroke = "", width = 1) {
    const c = this.c;
    for (let i = 0; i < points.length; i += 2) {
      c.beginPath();
      c.arc(points[i], points[i + 1], r, 0, 2 * Math.PI);
      this.paint(fill, stroke, width);
    }
  }

  /**
   * Draws batches of circles. Thousands of small ones are copied into a layer of
   * pixels, since a call to the canvas for each would take most of a frame.
   * @param {Discs[]} batches
   */
  discs(batches) {
    if (batches.reduce((sum, b) => sum + b.points.length / 2, 0) < 500 || batches.some((b) => b.r > 12)) {
      for (const { points, r, fill, stroke, width } of batches) this.circles(points, r, fill, stroke, width);
      return;
    }
    const layer = layerOf(this.c.canvas.width, this.c.canvas.height);
    for (const batch of batches) if (batch.points.length > 0) layer.stamp(batch, this.ratio);
    this.c.save();
    this.c.resetTransform();
    this.c.drawImage(layer.finish(), 0, 0);
    this.c.restore();
  }

  /**
   * Draws a line between each two points.
   * @param {number[]} points @param {string} stroke @param {number} width
   */
  segments(points, stroke, width) {
    const c = this.c;
    // One long path is much slower to fill than many short ones.
    for (let i = 0; i < points.length; ) {
      c.beginPath();
      for (const end = Math.min(i + 64, points.length); i < end; i += 4) {
        c.moveTo(points[i], points[i + 1]);
        c.lineTo(points[i + 2], points[i + 3]);
      }
      this.paint("", stroke, width);
    }
  }

  /**
   * Draws a polygon, or without a fill an open line.
   * @param {number[]} points @param {string} fill
   */
  path(points, fill, stroke = "", width = 1) {
    this.c.beginPath();
    for (let i = 0; i < points.length; i += 2) this.c.lineTo(points[i], points[i + 1]);
    if (fill) this.c.closePath();
    this.paint(fill, stroke, width);
  }

  /**
   * Returns the width of a text.
   * @param {string} text @param {number} size
   */
  measure(text, size) {
    this.c.font = `${size.toFixed(1)}px ${FONT}`;
    return this.c.measureText(text).width;
  }

  /** @param {number} x @param {number} y @param {string} text @param {number} size @param {string} fill @param {Anchor} anchor */
  text(x, y, text, size, fill, anchor = "middle", halo = false) {
    const c = this.c;
    c.font = `${size.toFixed(1)}px ${FONT}`;
    c.textAlign = anchor === "middle" ? "center" : anchor;
    if (halo) {
      c.strokeStyle = "#fff";
      c.lineWidth = 3;
      c.strokeText(text, x, y);
    }
    c.fillStyle = fill;
    c.fillText(text, x, y);
  }
}

const SVG = "http://www.w3.org/2000/svg";
const round = (/** @type {number} */ value) => Math.round(value * 100) / 100;

export class SvgPainter {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.root = this.add(null, "svg", {
      width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, "stroke-linejoin": "round", "stroke-linecap": "round",
    });
  }

  /** @param {Element | null} parent @param {string} tag @param {Record<string, string | number>} attributes */
  add(parent, tag, attributes) {
    const made = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${typeof value === "number" ? round(value) : value}`);
    parent?.append(made);
    return made;
  }

  /** @param {string} fill @param {string} stroke @param {number} width @returns {Record<string, string | number>} */
  style(fill, stroke, width) {
    return stroke ? { fill: fill || "none", stroke, "stroke-width": width } : { fill };
  }

  /** @param {number} x @param {number} y @param {number} width @param {number} height @param {string} fill */
  rect(x, y, width, height, fill) { this.add(this.root, "rect", { x, y, width, height, fill }); }

  /** @param {number[]} points @param {number} r @param {string} fill */
  circles(points, r, fill, stroke = "", width = 1) {
    if (points.length === 0) return;
    const group = this.add(this.root, "g", this.style(fill, stroke, width));
    for (let i = 0; i < points.length; i += 2) this.add(group, "circle", { cx: points[i], cy: points[i + 1], r });
  }

  /** @param {Discs[]} batches */
  discs(batches) {
    for (const { points, r, fill, stroke, width } of batches) this.circles(points, r, fill, stroke, width);
  }

  /** @param {number[]} points @param {string} stroke @param {number} width */
  segments(points, stroke, width) {
    const d = points.map((value, i) => ["M", " ", "L", " "][i % 4] + round(value)).join("");
    if (d) this.add(this.root, "path", { d, ...this.style("", stroke, width) });
  }

  /** @param {number[]} points @param {string} fill */
  path(points, fill, stroke = "", width = 1) {
    this.add(this.root, fill ? "polygon" : "polyline", { points: points.map(round).join(" "), ...this.style(fill, stroke, width) });
  }

  /** @param {number} x @param {number} y @param {string} text @param {number} size @param {string} fill @param {Anchor} anchor */
  text(x, y, text, size, fill, anchor = "middle", halo = false) {
    const style = halo ? { ...this.style(fill, "#fff", 3), "paint-order": "stroke" } : this.style(fill, "", 0);
    // XML has no way to write these characters.
    this.add(this.root, "text", { x, y: y + 0.35 * size, "font-size": size, "text-anchor": anchor, ...style })
      .textContent = text.replace(/[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g, "\ufffd");
  }
}
