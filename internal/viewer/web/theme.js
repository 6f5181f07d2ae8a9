// Colours and glyphs. Hues are Okabe and Ito's and Paul Tol's, chosen for colour-blind
// readers; phases also differ by shape, and tokens by their letters.

import { PLAIN } from "./types.js";

/** @typedef {import("./painter.js").Painter} Painter */

export const INK = "#1b2430";
export const MUTED = "#5d6878";
export const FAINT = "#e6e9ee";
export const ACCENT = "#0b5cad";
export const ALARM = "#b3261e";
export const POST = "#5b21b6";
export const STONE = "#b9b2a6";

const STATES = ["#e69f00", "#56b4e9", "#dde1e7", "#f0e442", "#0072b2", "#cc79a7", "#004d40", "#882255", "#999933", "#332288"];
const PHASES = ["#f0e442", "#0072b2", "#cc79a7", "#1b2430", "#009e73", "#ffffff"];
const TOKENS = ["#332288", "#88ccee", "#0072b2", "#117733", "#d55e00", "#882255", "#ddcc77", "#999933", "#aa4499", "#44aa99", "#1b2430"];
const ARROWS = [INK, "#d55e00", "#0072b2", "#aa4499"];
const MESSAGES = new Map(Object.entries({
  request: "#8a94a3", update: "#0072b2", share: "#56b4e9", join: "#009e73", dissolve: "#004d40", offer: "#cc79a7", cancel: "#999933",
  accept: "#882255", decline: "#d55e00", move: "#e69f00", grant: "#332288", refuse: "#b3261e", halt: INK, stay: "#999933",
}));

/** Gives each name of one sort its number: first those that the algorithm lists, then others as they come. */
class Names {
  /** @param {string[]} listed */
  constructor(listed) { this.numbers = new Map([...new Set(listed)].map((name, i) => [name, i])); }

  /** @param {string} name */
  of(name) {
    if (!this.numbers.has(name)) this.numbers.set(name, this.numbers.size);
    return this.numbers.get(name) ?? 0;
  }
}

/** @param {string[]} palette @param {number} i */
const pick = (palette, i) => palette[i % palette.length];

export class Theme {
  /** @param {import("./types.js").Header} header */
  constructor(header) {
    this.names = {
      state: new Names(header.states.filter((s) => s !== "leader")), phase: new Names(header.phases),
      token: new Names(header.kinds), arrow: new Names([]),
    };
    /** @type {Map<string, string>} */
    this.initials = new Map();
    header.kinds.forEach((kind) => this.letters(kind));
  }

  /** @param {string} name */
  state(name) { return name === "leader" ? "#d55e00" : pick(STATES, this.names.state.of(name)); }
  /** @param {string} kind */
  token(kind) { return kind === PLAIN ? MUTED : pick(TOKENS, this.names.token.of(kind)); }
  /** @param {string} name */
  arrow(name) { return pick(ARROWS, this.names.arrow.of(name)); }
  /** @param {string} kind */
  message(kind) { return MESSAGES.get(kind) ?? INK; }

  /**
   * Returns two letters that no other kind of token has, if its name allows.
   * @param {string} kind
   */
  letters(kind) {
    let letters = this.initials.get(kind);
    if (letters === undefined) {
      const [head = "?", ...rest] = kind, taken = [...this.initials.values()].map((two) => two.toUpperCase());
      const seconds = [...kind.split(" ").slice(1).map(([first = ""]) => first.toUpperCase()), ...rest.filter((c) => c !== " ")];
      letters = seconds.map((c) => head.toUpperCase() + c).find((two) => !taken.includes(two.toUpperCase())) ?? head.toUpperCase();
      this.initials.set(kind, letters);
    }
    return letters;
  }

  /**
   * Draws an agent; one without a phase is no candidate.
   * @param {Painter} g @param {number} x @param {number} y @param {number} r @param {string} phase
   */
  drawAgent(g, x, y, r, phase) {
    if (!phase) return g.circles([x, y], r * 0.4, "#7b8696");
    const k = this.names.phase.of(phase), fill = pick(PHASES, k), edge = Math.min(1.2, r / 4);
    if (k % 5 === 1) return g.circles([x, y], r * 0.9, fill, INK, edge);
    const [corners, turn, size] = [[4, 0.5, 1.15], [], [3, 0, 1.3], [6, 0, 1], [4, 0, 1.2]][k % 5];
    return g.path(polygon(x, y, corners, turn, () => r * size), fill, INK, edge);
  }

  /**
   * Draws a token that points along the unit vector (dx, dy).
   * @param {Painter} g @param {number} x @param {number} y @param {number} r @param {number} dx @param {number} dy @param {string} kind
   */
  drawToken(g, x, y, r, dx, dy, kind) {
    const fill = this.token(kind);
    if (kind === PLAIN) return g.path(turned([1, 1, -1, 1, -1, -1, 1, -1], x, y, r * 0.55, dx, dy), fill);
    g.path(turned([1.55, 0, 0.65, 0.85, -1.05, 0.85, -1.05, -0.85, 0.65, -0.85], x, y, r, dx, dy), fill, r > 4 ? "#fff" : "");
    if (r >= 6) g.text(x, y + 0.5, this.letters(kind), r * 1.2, inkOn(fill));
  }
}

/** @param {number} x @param {number} y @param {number} corners @param {number} turn @param {(corner: number) => number} radius */
function polygon(x, y, corners, turn, radius) {
  const points = [];
  for (let i = 0; i < corners; i++) {
    const angle = (2 * Math.PI * (i + turn)) / corners;
    points.push(x + radius(i) * Math.sin(angle), y - radius(i) * Math.cos(angle));
  }
  return points;
}

/**
 * Places an outline that points along x so that it points along (dx, dy).
 * @param {number[]} outline @param {number} x @param {number} y @param {number} r @param {number} dx @param {number} dy
 */
function turned(outline, x, y, r, dx, dy) {
  const points = [];
  for (let i = 0; i < outline.length; i += 2) {
    points.push(x + r * (outline[i] * dx - outline[i + 1] * dy), y + r * (outline[i] * dy + outline[i + 1] * dx));
  }
  return points;
}

/** @param {Painter} g @param {number} x @param {number} y @param {number} r @param {string} fill */
export function drawStar(g, x, y, r, fill) {
  g.path(polygon(x, y, 10, 0, (i) => (i % 2 ? r * 0.55 : r)), fill, INK, 1.2);
}

/**
 * Draws an object as a tile, so that objects join up and look like no particle.
 * @param {Painter} g @param {number} x @param {number} y @param {number} r
 */
export function drawObject(g, x, y, r) {
  g.path(polygon(x, y, 6, 0, () => r), STONE);
}

/**
 * Crosses out the crashed particles at some points, edged in white to show on any colour.
 * @param {Painter} g @param {number[]} points @param {number} r
 */
export function drawCrashes(g, points, r) {
  const arms = [], d = r * 0.8, width = Math.min(r / 3, 4);
  for (let i = 0; i < points.length; i += 2) {
    const x = points[i], y = points[i + 1];
    arms.push(x - d, y - d, x + d, y + d, x + d, y - d, x - d, y + d);
  }
  g.segments(arms, "#fff", width + 2);
  g.segments(arms, ALARM, width);
}

/** @param {Painter} g @param {number} x @param {number} y @param {number} r @param {number} dx @param {number} dy */
export function drawMessage(g, x, y, r, dx, dy) {
  g.path(turned([1.2, 0, -1, 0.9, -0.45, 0, -1, -0.9], x, y, r, dx, dy), POST, r > 3 ? "#fff" : "");
}

/**
 * Draws a message to the coordinator, or from it, as going up or coming down.
 * @param {Painter} g @param {number} x @param {number} y @param {number} r @param {boolean} up
 */
export function drawCall(g, x, y, r, up) {
  g.path(polygon(x, y, 3, up ? 0 : 0.5, () => r * 1.1), "#fff", POST, Math.min(1.6, r / 2.5));
}

/** @param {Painter} g @param {number[]} ends @param {string} colour @param {number} width @param {number} head */
export function drawArrow(g, [x1, y1, x2, y2], colour, width, head) {
  const length = Math.hypot(x2 - x1, y2 - y1) || 1, dx = (x2 - x1) / length, dy = (y2 - y1) / length;
  g.segments([x1, y1, x2 - dx * head * 0.8, y2 - dy * head * 0.8], colour, width);
  g.path(turned([0, 0, -1, 0.45, -1, -0.45], x2, y2, head, dx, dy), colour);
}

/**
 * Returns a colour for text on a fill such as "#56b4e9".
 * @param {string} fill
 */
export function inkOn(fill) {
  const rgb = parseInt(fill.slice(1), 16);
  return 0.3 * (rgb >> 16) + 0.59 * ((rgb >> 8) & 255) + 0.11 * (rgb & 255) > 130 ? INK : "#fff";
}
