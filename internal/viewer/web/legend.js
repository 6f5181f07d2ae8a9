// The legend: what each mark means and how many there are. Its entries are also switches.

import { button, byId, el, number, refill } from "./dom.js";
import { SvgPainter } from "./painter.js";
import { INK, drawArrow, drawCall, drawCrashes, drawMessage, drawObject, drawStar } from "./theme.js";
import { COORDINATOR, CRASHED, HALTED, MEMORY, ROW, SLOTS } from "./types.js";
import { toggle } from "./view.js";

/** @typedef {(g: import("./painter.js").Painter, x: number, y: number) => void} Glyph */
/** @typedef {{sort: string, name: string, label: string, count: number, glyph: Glyph}} Entry */

/**
 * Returns all that occurs in the present chunk, so that entries do not come and go with every event.
 * @param {import("./view.js").View} view
 */
export function legendOf({ player, theme, geometry }) {
  const { cells, chunk } = player, memories = new Int32Array(chunk.memories.length), slots = new Int32Array(chunk.slots.length);
  let halted = 0, crashed = 0;
  for (let p = 0; p < player.header.n; p++) {
    memories[cells[p * ROW + MEMORY]]++;
    halted += +player.is(p, HALTED);
    crashed += +player.is(p, CRASHED);
    for (let port = 0; port < 12; port++) slots[cells[p * ROW + SLOTS + port]]++;
  }
  /** @type {Record<"state" | "phase" | "token" | "arrow", Map<string, number>>} */
  const tally = { state: new Map(), phase: new Map(), token: new Map(), arrow: new Map() };
  const add = (/** @type {Map<string, number>} */ map, /** @type {string} */ name, /** @type {number} */ count) => map.set(name, (map.get(name) ?? 0) + count);
  chunk.memories.forEach((m, id) => {
    add(tally.state, m.state, memories[id]);
    if (!player.header.graph) for (const agent of m.agents) add(tally.phase, agent.phase, memories[id]);
  });
  chunk.slots.forEach((s, id) => {
    if (s.arrow) add(tally.arrow, s.arrow, slots[id]);
    for (const token of s.tokens) add(tally.token, token.kind, slots[id]);
  });
  /** @param {keyof typeof tally} sort @param {(name: string) => Glyph} glyph @returns {Entry[]} */
  const entries = (sort, glyph) => {
    const rank = (/** @type {string} */ name) => (name === "" || (sort === "state" && name === "leader") ? 1e9 : theme.names[sort].of(name));
    return [...tally[sort]].sort(([a], [b]) => rank(a) - rank(b))
      .map(([name, count]) => ({ sort, name, count, label: name || (sort === "phase" ? "no candidate" : "(unnamed)"), glyph: glyph(name) }));
  };
  /** @param {string} sort @param {string} name @param {number} count @param {Glyph} glyph @returns {Entry} */
  const entry = (sort, name, count, glyph, label = name) => ({ sort, name, label, count, glyph });
  const flying = player.inFlight(), calls = flying.filter((m) => m.from === COORDINATOR || m.to === COORDINATOR).length;
  // Once an election is over, its agents and tokens would only be in the way.
  const gone = (/** @type {Map<string, number>} */ map) => map.size > 0 && [...map.values()].every((count) => count === 0);
  if (gone(tally.phase) && gone(tally.token)) tally.token.clear();
  for (const map of [tally.phase, tally.arrow]) if (gone(map)) map.clear();
  return [
    { title: "Particles", entries: [
      ...entries("state", (name) => (g, x, y) =>
        name === "leader" ? drawStar(g, x, y, 7.5, theme.state(name)) : g.circles([x, y], 6, theme.state(name), "#1b243066")),
      entry("mark", "halted", halted, (g, x, y) => g.circles([x, y], 5.5, "", INK, 2)),
      ...(chunk.crashes ? [entry("mark", "crashed", crashed, (g, x, y) => drawCrashes(g, [x, y], 6))] : []),
    ] },
    { title: "Objects", entries: geometry.objects.length === 0 ? [] : [entry("object", "object", geometry.objects.length, (g, x, y) => drawObject(g, x, y, 7.5))] },
    { title: "Agents", entries: entries("phase", (name) => (g, x, y) => theme.drawAgent(g, x, y, 5.5, name)) },
    { title: "Tokens", entries: entries("token", (name) => (g, x, y) => theme.drawToken(g, x - 1, y, 8, 1, 0, name)) },
    { title: "Arrows", entries: entries("arrow", (name) => (g, x, y) => drawArrow(g, [x - 8, y, x + 9, y], theme.arrow(name), 1.6, 7)) },
    { title: "Messages in flight", entries: chunk.flights.length === 0 ? [] : [
      entry("message", "on a bond", flying.length - calls, (g, x, y) => drawMessage(g, x, y, 6, 1, 0)),
      entry("message", "to or from the coordinator", calls, (g, x, y) => drawCall(g, x, y + 1, 5.5, true), "coordinator's"),
    ] },
  ].filter((group) => group.entries.length > 0);
}

/** @param {Glyph} glyph */
export function icon(glyph) {
  const g = new SvgPainter(24, 16);
  glyph(g, 12, 8);
  g.root.setAttribute("aria-hidden", "true");
  return g.root;
}

export class Legend {
  /** @param {import("./view.js").View} view */
  constructor(view) {
    this.view = view;
    this.key = "";
    /** @type {HTMLElement[]} */
    this.counts = [];
  }

  draw() {
    const groups = legendOf(this.view), entries = groups.flatMap((group) => group.entries);
    const key = JSON.stringify([entries.map((e) => [e.sort, e.name]), [...this.view.hidden]]);
    if (key !== this.key) {
      this.key = key;
      this.counts = [];
      refill(byId("legend"), groups.map(({ title, entries }) =>
        el("div", "group", this.switch("heading", entries[0].sort, title), ...entries.map((e) => this.row(e)))));
    }
    entries.forEach(({ count }, i) => {
      this.counts[i].textContent = number(count);
      this.counts[i].parentElement?.classList.toggle("none", count === 0);
    });
  }

  /** @param {string} className @param {string} key @param {(Node | string)[]} children */
  switch(className, key, ...children) {
    const made = button(className, () => {
      toggle(this.view.hidden, key);
      this.view.spotlight = null;
      this.view.changed();
    }, ...children);
    made.setAttribute("aria-pressed", `${!this.view.hidden.has(key)}`);
    return made;
  }

  /** @param {Entry} entry */
  row({ sort, name, label, glyph }) {
    const count = el("span", "count"), row = this.switch(`entry ${sort}`, `${sort}:${name}`, icon(glyph), el("span", "name", label), count);
    row.title = `Show or hide: ${name || label}`;
    this.counts.push(count);
    if (sort === "state") {
      row.onpointermove = row.onpointerleave = (e) => {
        this.view.spotlight = e.type === "pointermove" && e.pointerType === "mouse" && this.view.shows(sort, name) ? name : null;
        this.view.stale.pictures = true;
      };
    }
    return row;
  }
}
