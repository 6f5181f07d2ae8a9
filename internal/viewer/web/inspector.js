// The inspector: the memory, tokens and latest events of one particle or bond.

import { button, byId, el, refill } from "./dom.js";
import { icon } from "./legend.js";
import { ACTION, MESSAGE } from "./types.js";
import { concerns, describeToken, eventRow, standing } from "./words.js";

/** @typedef {import("./view.js").View} View */

const COMPASS = ["→", "↗", "↖", "←", "↙", "↘"];
const LATEST = 8;
let showZeros = false;

/** @param {View} view */
export function drawInspector(view) {
  const [p, q] = view.selected;
  refill(byId("inspector"), p === undefined
    ? [el("p", "hint", "Click a particle or a bond to see its memory, tokens and latest messages.")]
    : q === undefined ? particle(view, p) : bond(view, p, q));
}

/** @param {View} view @param {number[]} particles @param {string} text */
function link(view, particles, text) {
  const made = button("link", () => view.select(particles), text);
  made.onpointerenter = () => view.hover(particles);
  made.onpointerleave = () => view.hover([]);
  return made;
}

/**
 * Returns a table of values, with those marked that differ from `before`.
 * @param {View} view @param {import("./types.js").Field[]} layout @param {import("./types.js").Values} values
 */
function fields(view, layout, values, before = values) {
  const now = new Map(values), old = new Map(before);
  const rows = layout.flatMap(({ name, zero }, i) => {
    const text = now.get(i), value = text === undefined ? zero : view.player.chunk.texts[text];
    return showZeros || now.has(i) || old.has(i) ? [el("tr", text === old.get(i) ? "" : "changed", el("th", "", name), el("td", "", value))] : [];
  });
  return rows.length > 0 ? el("table", "fields", ...rows) : el("p", "hint", "all zero");
}

/** @param {View} view @param {number} p @param {number} port @param {number | string} other */
function slot(view, p, port, other) {
  const { tokens, arrow, fields: values } = view.player.slot(p, port);
  return [
    ...tokens.map((t) => el("p", "mark", icon((g, x, y) => view.theme.drawToken(g, x - 1, y, 8, 1, 0, t.kind)), describeToken(t, p, other))),
    ...(arrow ? [el("p", "mark", `${arrow} → ${other}`)] : []),
    ...(values.length > 0 ? [fields(view, view.player.header.slotFields, values)] : []),
  ];
}

/** @param {View} view @param {string} title @param {Parameters<View["player"]["find"]>[3]} test */
function latest(view, title, test) {
  const found = view.player.find(view.player.at, -1, LATEST, test);
  return found.length > 0 ? [el("h3", "", title), ...found.map((event) => eventRow(view, event, true))] : [];
}

/** @param {View} view @param {number} p */
function particle(view, p) {
  const { player, geometry, theme } = view, memory = player.memory(p), bonds = geometry.bondsOf(p), mine = concerns([p]);
  const place = geometry.graph ? [] : geometry.expanded(p)
    ? [`expanded: head (${geometry.node(p)}), tail (${geometry.node(p, 6)})`] : [`contracted at (${geometry.node(p)})`];
  const beyond = (/** @type {number} */ port) => bonds.find((b) => b.port === port)?.q;
  const zeros = button("link aside", () => {
    showZeros = !showZeros;
    view.changed();
  }, showZeros ? "hide zeros" : "show zeros");
  const ports = [];
  for (let port = 0; port < geometry.ports(p); port++) {
    const q = beyond(port), object = geometry.facesObject(p, port), content = slot(view, p, port, q ?? (object ? "object" : "outside"));
    if (q === undefined && !object && content.length === 0) continue;
    ports.push(el("div", "port",
      el("b", "", `${port}${geometry.graph ? "" : ` ${COMPASS[geometry.direction(p, port)]}`}`), " ",
      ...(q === undefined ? [object ? "an object" : "no bond"] : [link(view, [Math.min(p, q), Math.max(p, q)], "bond"), " to ", link(view, [q], `particle ${q}`)]),
      ...content,
      // Tokens in the facing slot are on this bond too.
      ...bonds.filter((b) => b.port === port).flatMap((b) => slot(view, b.q, b.facing, p).slice(0, player.slot(b.q, b.facing).tokens.length))));
  }
  const i = player.at - player.chunk.start - 1;
  return [
    el("h2", "", icon((g, x, y) => g.circles([x, y], 7, theme.state(memory.state), "#1b243066")), `Particle ${p}: ${memory.state}`),
    el("p", "hint", [...place, ...standing(player, p)].join(", ")),
    ...memory.agents.map(({ pred, succ, phase }) => el("p", "mark", icon((g, x, y) => theme.drawAgent(g, x, y, 5.5, phase)),
      `agent between ${beyond(pred) ?? "?"} and ${beyond(succ) ?? "?"}: ${phase || "no candidate"}`)),
    el("h3", "", "Memory", zeros),
    fields(view, player.header.memoryFields, memory.fields, i < 0 ? undefined : player.chunk.change(i, p)?.before.fields),
    el("h3", "", "Ports"), ...ports,
    ...latest(view, "Latest messages", (c, k) => c.events.type[k] === MESSAGE && mine(c, k)),
    ...latest(view, "Latest actions", (c, k) => c.events.type[k] === ACTION && mine(c, k)),
  ];
}

/** @param {View} view @param {number} p @param {number} q */
function bond(view, p, q) {
  const bonds = view.geometry.bondsOf(p).filter((b) => b.q === q), [ofP, ofQ] = [concerns([p]), concerns([q])];
  const end = (/** @type {number} */ owner, /** @type {number} */ port, /** @type {number} */ other) => {
    const content = slot(view, owner, port, other);
    return [el("h3", "", `Slot of ${owner}, on its port ${port}`), ...(content.length > 0 ? content : [el("p", "hint", "all zero")])];
  };
  const flying = view.player.inFlight().filter((m) => (m.from === p && m.to === q) || (m.from === q && m.to === p));
  return [
    el("h2", "", "Bond of ", link(view, [p], `${p}`), " and ", link(view, [q], `${q}`)),
    ...(bonds.length === 0 ? [el("p", "hint", "They are not neighbours at this moment.")] : []),
    ...bonds.flatMap(({ port, facing }) => [...end(p, port, q), ...end(q, facing, p)]),
    ...(flying.length > 0 ? [el("h3", "", "In flight")] : []),
    ...flying.map((m) => el("p", "mark", button("link", () => view.player.jump(m.at), `${m.kind} ${m.from} → ${m.to}`))),
    ...latest(view, "Latest messages", (c, k) => c.events.type[k] === MESSAGE && ofP(c, k) && ofQ(c, k)),
  ];
}
