// The space-time diagram: a lane for each chosen particle, with an arrow for each
// message or token. Time runs to the right, one step for each event that is drawn.

import { bisect, button, byId, clamp, el, number, refill, tip } from "./dom.js";
import { icon } from "./legend.js";
import { CanvasPainter } from "./painter.js";
import { ACCENT, ALARM, FAINT, INK, MUTED, drawArrow } from "./theme.js";
import { ACTION, COORDINATOR, MESSAGE, VIOLATION } from "./types.js";
import { MAX_LANES, toggle } from "./view.js";
import { describeEvent, involved, stateChanges, who } from "./words.js";

/** @typedef {import("./chunk.js").Flight} Flight */
/** @typedef {import("./player.js").Found} Found */

const OTHERS = -2;
const LEFT = 86;
/** These messages are too many to name; their colours differ for every reader. */
const COMMON = ["request", "update", "share"];

export class SpaceTime {
  /** @param {import("./view.js").View} view */
  constructor(view) {
    this.view = view;
    const canvas = (this.canvas = /** @type {HTMLCanvasElement} */ (byId("spacetime")));
    this.input = /** @type {HTMLInputElement} */ (byId("lanes"));
    this.mode = /** @type {HTMLSelectElement} */ (byId("arrows"));
    this.others = /** @type {HTMLInputElement} */ (byId("others"));
    /** @type {Set<string>} The kinds that are filtered out, after their mode. */
    this.off = new Set();
    /** Pixels to a step, and the user's factor on what would suit the content. */
    this.step = 16;
    this.stretch = 1;
    this.key = this.chipsKey = "";
    /** @type {import("./chunk.js").Chunk[]} */
    this.chunks = [];
    this.content = this.gather();
    /** @type {{x1: number, y1: number, x2: number, y2: number, at: number, flight: Flight | null}[]} What is on the canvas. */
    this.targets = [];

    this.mode.onchange = this.others.onchange = () => view.changed();
    this.input.onchange = () => {
      const words = this.input.value.split(/[\s,]+/).filter(Boolean), n = view.player.header.n;
      const fine = words.length <= MAX_LANES && words.every((word) => /^\d+$/.test(word) && +word < n);
      this.input.setCustomValidity(fine ? "" : `Give up to ${MAX_LANES} numbers from 0 to ${n - 1}.`);
      if (this.input.reportValidity()) view.setLanes(words.map(Number));
    };
    canvas.onpointermove = (e) => this.point(e);
    canvas.onpointerleave = (e) => {
      tip(e, "");
      view.hover([]);
    };
    canvas.onclick = (e) => {
      const lane = this.laneAt(e.offsetY), target = this.hit(e);
      if (e.offsetX < LEFT && lane >= 0) view.select([lane]);
      else if (target) view.player.jump(target.at);
    };
    canvas.addEventListener("wheel", (e) => {
      e.preventDefault();
      this.stretch = clamp(this.stretch * Math.exp(-e.deltaY * (e.deltaMode ? 0.05 : 0.002)), 0.1, 4);
      view.stale.pictures = true;
    }, { passive: false });
    new ResizeObserver(() => view.changed()).observe(canvas);
  }

  /** Collects what concerns the lanes in the loaded chunks. */
  gather() {
    const chosen = new Set(this.view.lanes), tokens = this.mode.value === "tokens", others = this.others.checked;
    const events = /** @type {Found[]} */ ([]), arrows = /** @type {Flight[]} */ ([]), kinds = /** @type {Set<string>} */ (new Set());
    for (const chunk of this.chunks) {
      const { type, from, to } = chunk.events;
      for (let i = 0; i < type.length; i++) {
        if (type[i] === VIOLATION || (type[i] !== MESSAGE && (chosen.has(from[i]) || chosen.has(to[i])))) events.push({ chunk, i, at: chunk.start + i + 1 });
      }
      for (const f of tokens ? chunk.tokenPasses() : chunk.flights) {
        const ends = +chosen.has(f.from) + +chosen.has(f.to);
        if (ends === 0 || (ends === 1 && !others && f.from !== COORDINATOR && f.to !== COORDINATOR)) continue;
        if (f.at > chunk.end && chunk !== this.chunks[this.chunks.length - 1]) continue; // the next chunk has it too
        kinds.add(f.kind);
        if (!this.off.has(`${this.mode.value}:${f.kind}`)) arrows.push(f);
      }
    }
    const lanes = [...chosen];
    if (others) lanes.push(OTHERS);
    if (arrows.some((f) => f.from === COORDINATOR || f.to === COORDINATOR)) lanes.push(COORDINATOR);
    const steps = Float64Array.from(new Set([...events.map((e) => e.at), ...arrows.flatMap((f) => [f.sent, f.at])])).sort();
    return { events, arrows, kinds: [...kinds].sort(), lanes, steps };
  }

  refresh() {
    const chunks = this.view.player.around(), key = JSON.stringify([this.view.lanes, this.mode.value, this.others.checked, [...this.off]]);
    if (key === this.key && chunks.length === this.chunks.length && chunks.every((c, i) => c === this.chunks[i])) return;
    if (key !== this.key && document.activeElement !== this.input) {
      this.input.value = this.view.lanes.join(" ");
      this.input.setCustomValidity("");
    }
    this.key = key;
    this.chunks = chunks;
    this.content = this.gather();
    const chipsKey = JSON.stringify([key, this.content.kinds]);
    if (chipsKey !== this.chipsKey) refill(byId("kinds"), this.content.kinds.map((kind) => this.chip(kind)));
    this.chipsKey = chipsKey;
  }

  /** @param {string} kind */
  chip(kind) {
    const { theme } = this.view, key = `${this.mode.value}:${kind}`;
    const glyph = icon((g, x, y) => (this.mode.value === "tokens"
      ? theme.drawToken(g, x - 1, y, 8, 1, 0, kind) : drawArrow(g, [x - 8, y, x + 9, y], theme.message(kind), 2, 8)));
    const made = button("entry", () => {
      toggle(this.off, key);
      this.view.changed();
    }, glyph, el("span", "name", kind));
    made.setAttribute("aria-pressed", `${!this.off.has(key)}`);
    return made;
  }

  /** @param {number} y */
  laneAt(y) {
    const { lanes } = this.content;
    return lanes[Math.floor(((y - 4) / (this.canvas.clientHeight - 8)) * lanes.length)] ?? OTHERS;
  }

  draw() {
    this.refresh();
    this.paint(new CanvasPainter(this.canvas));
  }

  /** @param {import("./painter.js").Painter} g */
  paint(g) {
    const { player, theme, hovered, selected } = this.view, { events, arrows, lanes, steps } = this.content;
    this.targets = [];
    if (this.view.lanes.length === 0) return g.text(g.width / 2, g.height / 2, "Click a particle, or type some numbers above.", 13, MUTED);
    const tokens = this.mode.value === "tokens";
    this.step = this.stretch * clamp((g.width - LEFT - 28) / (steps.length + 0.5), tokens ? 28 : 16, 80);
    const rank = (/** @type {number} */ at) => bisect(steps.length, (k) => steps[k] <= at) - 1;
    const here = rank(player.at) + (steps[rank(player.at)] === player.at ? 0 : 0.5), room = (g.width - LEFT - 28) / this.step;
    const first = clamp(here - room * 0.65, -0.5, Math.max(-0.5, steps.length - 1 - room));
    const xOfRank = (/** @type {number} */ k) => LEFT + 12 + (k - first) * this.step, x = (/** @type {number} */ at) => xOfRank(rank(at));
    const pitch = (g.height - 8) / lanes.length, r = clamp(Math.min(pitch, this.step) * 0.3, 1.5, 4.5);
    const y = (/** @type {number} */ p) => 4 + pitch * (0.5 + lanes.indexOf(lanes.includes(p) ? p : OTHERS));
    const from = steps[Math.max(0, Math.floor(first) - 1)], to = steps[Math.min(steps.length - 1, Math.ceil(first + room) + 2)];

    g.rect(xOfRank(here), 0, Math.max(0, g.width - xOfRank(here)), g.height, "#f6f7f9");
    for (const p of lanes) {
      if (p >= 0 && (hovered.includes(p) || selected.includes(p))) g.rect(0, y(p) - pitch / 2, g.width, pitch, "#0b5cad14");
      if (p < 0) g.segments([LEFT, y(p), g.width, y(p)], FAINT, 2);
      else this.lifeline(g, p, y(p), from, to, x);
    }
    g.segments([xOfRank(here), 0, xOfRank(here), g.height], ACCENT, 1.5);
    const shown = arrows.filter((f) => f.at >= from && f.sent <= to);
    for (const f of shown) {
      const [x1, y1, x2, y2] = [x(f.sent), y(f.from), x(f.at), y(f.to)], short = (tokens ? r : 1) / (Math.hypot(x2 - x1, y2 - y1) || 1);
      drawArrow(g, [x1, y1, x2 - (x2 - x1) * short, y2 - (y2 - y1) * short], tokens ? theme.token(f.kind) : theme.message(f.kind), 1.4, clamp(this.step / 2, 4, 8));
      this.targets.push({ x1, y1, x2, y2, at: f.at, flight: f });
    }
    if (this.step >= 12 && pitch >= 16) this.label(g, lanes.map(y), tokens);
    for (let k = bisect(events.length, (j) => events[j].at < from); k < events.length && events[k].at <= to; k++) {
      const { chunk, i, at } = events[k], type = chunk.events.type[i];
      if (type === VIOLATION) {
        g.segments([x(at), 0, x(at), g.height], ALARM, 3);
        this.targets.push({ x1: x(at), y1: 0, x2: x(at), y2: g.height, at, flight: null });
      }
      const ys = involved(events[k]).filter((p) => lanes.includes(p)).map(y), notable = stateChanges(chunk, i).length > 0;
      if (ys.length === 2) g.segments([x(at), ys[0], x(at), ys[1]], INK, 2.5); // a handover
      if (this.step >= 7 * `${at}`.length + 24 && pitch >= 30 && ys.length > 0) g.text(x(at), ys[0] - 12, `${at}`, 10, MUTED, "middle", true);
      for (const height of ys) {
        if (type !== ACTION) g.text(x(at), height, "×", 18, ALARM, "middle", true);
        else g.circles([x(at), height], notable ? r + 1.5 : r * 0.8, notable ? "#fff" : INK, notable ? INK : "", 2);
        this.targets.push({ x1: x(at), y1: height, x2: x(at), y2: height, at, flight: null });
      }
    }
    g.rect(0, 0, LEFT, g.height, "#fff");
    for (const p of lanes) {
      g.text(LEFT - (p < 0 ? 6 : 20), y(p), p === OTHERS ? "others" : who(p), clamp(pitch - 1, 8, 12), p < 0 ? MUTED : INK, "end");
      if (p >= 0) g.circles([LEFT - 10, y(p)], Math.min(5, pitch * 0.4), theme.state(player.memory(p).state), "#1b243066");
    }
  }

  /**
   * Names arrows where there is room, since so many kinds cannot be told apart by colour alone.
   * @param {import("./painter.js").Painter} g @param {number[]} lanes their heights, to keep clear of
   * @param {boolean} tokens
   */
  label(g, lanes, tokens) {
    const placed = /** @type {number[][]} */ ([]), [width, clear] = tokens ? [17, 9] : [40, 7];
    for (const { x1, y1, x2, y2, flight } of this.targets) {
      const length = Math.hypot(x2 - x1, y2 - y1);
      const spot = [0.5, 0.3, 0.7, 0.2, 0.8, 0.4, 0.6].map((t) => [x1 + (x2 - x1) * t, y1 + (y2 - y1) * t])
        .find(([x, y]) => lanes.every((v) => Math.abs(v - y) > clear) && placed.every(([u, v]) => Math.abs(u - x) > width || Math.abs(v - y) > 14));
      if (!spot || !flight || length < 26 || (!tokens && COMMON.includes(flight.kind))) continue;
      placed.push(spot);
      if (tokens) this.view.theme.drawToken(g, spot[0], spot[1], 7.5, (x2 - x1) / length, (y2 - y1) / length, flight.kind);
      else g.text(spot[0], spot[1], flight.kind, 10, INK, "middle", true);
    }
  }

  /**
   * Draws a particle's line in the colours of its states.
   * @param {import("./painter.js").Painter} g @param {number} p @param {number} y
   * @param {number} from @param {number} to @param {(at: number) => number} x
   */
  lifeline(g, p, y, from, to, x) {
    const { events } = this.content, { player, theme } = this.view;
    let left = LEFT, state = player.memory(p).state;
    const stretch = (/** @type {number} */ right, /** @type {string} */ name) => {
      if (right > left) g.rect(left, y - 3, right - left, 6, `${theme.state(name)}70`);
      left = Math.max(left, right);
    };
    for (let k = bisect(events.length, (j) => events[j].at < from); k < events.length && events[k].at <= to; k++) {
      const change = events[k].chunk.change(events[k].i, p);
      if (!change) continue;
      stretch(x(events[k].at), change.before.state);
      state = change.after.state;
    }
    stretch(g.width, state);
  }

  /**
   * Returns the mark or arrow nearest to the pointer; marks win.
   * @param {MouseEvent} e
   */
  hit({ offsetX: x, offsetY: y }) {
    let best = null, least = 9;
    for (const t of x < LEFT ? [] : this.targets) {
      const dx = t.x2 - t.x1, dy = t.y2 - t.y1, share = clamp(((x - t.x1) * dx + (y - t.y1) * dy) / (dx * dx + dy * dy || 1), 0, 1);
      const away = Math.hypot(t.x1 + dx * share - x, t.y1 + dy * share - y) + (t.flight ? 4 : 0);
      if (away < least) [best, least] = [t, away];
    }
    return best;
  }

  /** @param {PointerEvent} e */
  point(e) {
    const { player } = this.view, target = this.hit(e), lane = this.laneAt(e.offsetY), flight = target?.flight;
    const [event] = target ? player.find(target.at, 1, 1, () => true) : [];
    let text = flight ? `${flight.kind} ${who(flight.from)} → ${who(flight.to)}` : "";
    if (event && !(flight && this.mode.value === "tokens")) {
      const { title, lines } = describeEvent(player.header, event);
      text = [`${number(event.at)}: ${title}`, ...stateChanges(event.chunk, event.i), ...lines].join("\n");
    }
    this.canvas.style.cursor = target || (e.offsetX < LEFT && lane >= 0) ? "pointer" : "";
    this.view.hover(flight ? [flight.from, flight.to] : lane >= 0 ? [lane] : []);
    tip(e, text);
  }
}
