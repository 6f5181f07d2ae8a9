// Events and tokens in words, for every panel.

import { button, duration, el, number } from "./dom.js";
import { ACTION, COORDINATOR, CRASHED, FAULT, HALTED, MESSAGE, PLAIN, VIOLATION } from "./types.js";

/** @typedef {import("./player.js").Found} Found */

/** @param {number} p */
export const who = (p) => (p === COORDINATOR ? "coordinator" : `${p}`);

/**
 * Returns what there is to say of a particle beside its state.
 * @param {import("./player.js").Player} player @param {number} p
 */
export function standing(player, p) {
  const role = player.header.roles[p];
  return [role && `role: ${role}`, player.is(p, HALTED) ? "halted" : "", player.is(p, CRASHED) ? "crashed" : ""].filter(Boolean);
}

/**
 * Returns each parameter with its value.
 * @param {import("./types.js").Header} header
 */
export const parameters = (header) => header.params.map(({ name, value }) => `${name} = ${value}`);

/** @param {import("./types.js").Token} token @param {number} owner @param {number | string} other */
export function describeToken(token, owner, other) {
  if (token.kind === PLAIN) return `${owner}'s ${PLAIN}`;
  return `${token.kind}${token.value ? ` (${token.value})` : ""}, ${token.inbound ? `${other} → ${owner}` : `${owner} → ${other}`}`;
}

/**
 * Returns the particles of an event.
 * @param {Found} event
 */
export const involved = ({ chunk, i }) => [chunk.events.from[i], chunk.events.to[i]].filter((p) => p >= 0);

/**
 * Returns the test for a particle's events.
 * @param {number[]} particles
 */
export function concerns(particles) {
  return (/** @type {Found["chunk"]} */ { events }, /** @type {number} */ i) => particles.includes(events.from[i]) || particles.includes(events.to[i]);
}

/**
 * Returns how an event changes the states of its particles.
 * @param {Found["chunk"]} chunk @param {number} i
 */
export function stateChanges(chunk, i) {
  if (chunk.first[i] === chunk.first[i + 1]) return [];
  const handover = chunk.events.to[i] >= 0;
  return [chunk.events.from[i], chunk.events.to[i]].flatMap((p) => {
    const change = p >= 0 && chunk.change(i, p);
    return change && change.before.state !== change.after.state ? [`${handover ? `${p}: ` : ""}${change.before.state} → ${change.after.state}`] : [];
  });
}

/** @param {import("./types.js").Header} header @param {Found} event */
export function describeEvent(header, { chunk, i }) {
  const { type, from, to, kind, text, delay } = chunk.events, lines = chunk.texts[text[i]].split("\n").filter(Boolean);
  switch (type[i]) {
    case ACTION:
      return { title: `Particle ${from[i]}${to[i] >= 0 ? `, with ${to[i]}` : ""}`, lines };
    case MESSAGE:
      return {
        title: `${header.messageKinds[kind[i]]} ${who(from[i])} → ${who(to[i])}`,
        lines: [...lines, `arrived at ${duration(chunk.times[i])}, after ${duration(delay[i])}`],
      };
    case FAULT:
      return { title: from[i] >= 0 ? `Adversary, at particle ${from[i]}` : "Adversary", lines };
    case VIOLATION:
      return { title: "Violation", lines };
  }
  return { title: `Particle ${from[i]}`, lines };
}

/**
 * Returns an event as a row that jumps to it. A message says what it carries only if `full`.
 * @param {import("./view.js").View} view @param {Found} event @param {boolean} full
 */
export function eventRow(view, event, full) {
  const { player } = view, { title, lines } = describeEvent(player.header, event), type = event.chunk.events.type[event.i];
  const when = event.at === player.at ? "now" : event.at > player.at ? "future" : "";
  const row = button(`event ${["action", "message", "fault"][type] ?? "violation"} ${when}`, () => player.jump(event.at),
    el("span", "at", number(event.at)), el("b", "", title),
    ...stateChanges(event.chunk, event.i).map((change) => el("span", "change", change)),
    ...(full || type !== MESSAGE ? lines : []).map((line) => el("span", "line", line)));
  row.onpointerenter = () => view.hover(involved(event));
  row.onpointerleave = () => view.hover([]);
  return row;
}
