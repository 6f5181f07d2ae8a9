// A transparent layer of pixels onto which small circles are copied.

/** @param {number} width @param {number} height */
function contextOf(width, height) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
}

class Layer {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.context = contextOf(width, height);
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    /** @type {Map<string, Uint32Array>} */
    this.sprites = new Map();
  }

  /**
   * Returns the pixels of one circle, in a square whose side is 2 × half.
   * @param {number} half @param {number} r @param {string} fill @param {string} stroke @param {number} width
   */
  sprite(half, r, fill, stroke, width) {
    const key = `${[half, r, fill, stroke, width]}`, known = this.sprites.get(key);
    if (known) return known;
    const c = Object.assign(contextOf(2 * half, 2 * half), { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
    c.arc(half, half, r, 0, 2 * Math.PI);
    if (fill) c.fill();
    if (stroke) c.stroke();
    const made = new Uint32Array(c.getImageData(0, 0, 2 * half, 2 * half).data.buffer);
    if (this.sprites.size > 100) this.sprites.clear();
    this.sprites.set(key, made);
    return made;
  }

  /** @param {import("./painter.js").Discs} discs @param {number} ratio */
  stamp({ points, r, fill, stroke = "", width = 1 }, ratio) {
    const radius = Math.max(r * ratio, 0.9), half = Math.ceil(radius + (stroke ? (width * ratio) / 2 : 0)), side = 2 * half;
    const sprite = this.sprite(half, radius, fill, stroke, width * ratio), pixels = this.pixels, { width: across, height: down } = this.image;
    for (let i = 0; i < points.length; i += 2) {
      const left = Math.round(points[i] * ratio) - half, top = Math.round(points[i + 1] * ratio) - half;
      const x0 = Math.max(0, -left), x1 = Math.min(side, across - left), y1 = Math.min(side, down - top);
      for (let y = Math.max(0, -top); y < y1; y++) {
        for (let x = x0, from = y * side, to = (top + y) * across + left; x < x1; x++) {
          // No blending: a pixel wins if it is mostly opaque, or more so than what is there.
          const pixel = sprite[from + x], alpha = pixel >>> 24;
          if (alpha > 160 || alpha > pixels[to + x] >>> 24) pixels[to + x] = pixel;
        }
      }
    }
  }

  /** Returns what has been stamped, and clears the layer. */
  finish() {
    this.context.putImageData(this.image, 0, 0);
    this.pixels.fill(0);
    return this.context.canvas;
  }
}

/** @type {Layer | null} */
let layer = null;

/** @param {number} width @param {number} height */
export function layerOf(width, height) {
  if (!layer || layer.image.width !== width || layer.image.height !== height) layer = new Layer(width, height);
  return layer;
}
