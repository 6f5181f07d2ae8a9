// The run in words: the events round the present one, and what led to a violation.

import { button, byId, el, refill } from "./dom.js";
import { ACTION, FAULT, MESSAGE } from "./types.js";
import { concerns, eventRow, involved, stateChanges } from "./words.js";

/** @typedef {import("./view.js").View} View */
/** @typedef {import("./chunk.js").Chunk} Chunk */

/** @param {View} view */
export function drawStory(view) {
  const { player } = view, choice = /** @type {HTMLSelectElement} */ (byId("filter")).value, inLanes = concerns(view.lanes);
  /** @param {Chunk} chunk @param {number} i */
  const test = (chunk, i) => {
    const type = chunk.events.type[i];
    if (chunk.start + i + 1 === player.at || type > FAULT) return true;
    if (choice === "states") return stateChanges(chunk, i).length > 0;
    return choice === "all" || (type !== MESSAGE && (choice === "actions" || inLanes(chunk, i)));
  };
  const events = [...player.find(player.at, -1, 30, test).reverse(), ...player.find(player.at + 1, 1, 12, test)];
  const list = byId("story"), rows = events.map((event) => eventRow(view, event, event.at === player.at));
  const moved = list.dataset.shown !== `${player.at} ${choice}`;
  list.dataset.shown = `${player.at} ${choice}`;
  refill(list, player.at === 0 ? [el("p", "hint now", "The start. Press Space to play, or → to step."), ...rows] : rows);
  const now = /** @type {HTMLElement | null} */ (list.querySelector(".now"));
  if (now && moved) list.scrollTop = now.offsetTop + now.offsetHeight - list.clientHeight * 0.72;
}

/** @param {import("./types.js").Memory} memory */
const candidacies = (memory) => Math.max(+memory.candidate, memory.agents.filter((agent) => agent.phase).length);

/**
 * Returns the loaded events that bear most on the violation: the last withdrawals if
 * no candidate is left, and otherwise the last actions of the particles that it names.
 * @param {import("./player.js").Player} player
 */
export function causes(player) {
  const violation = player.index.violation;
  if (!violation) return { title: "", events: [] };
  if (violation.check === "candidate-remains") {
    const events = player.find(violation.at, -1, 3, (chunk, i) => {
      const change = chunk.change(i, chunk.events.from[i]);
      return change !== null && candidacies(change.after) < candidacies(change.before);
    });
    return { title: "How the last candidates withdrew", events: events.reverse() };
  }
  const named = concerns(violation.particles), all = violation.particles.length === 0;
  const events = player.find(violation.at, -1, 3, (chunk, i) => chunk.events.type[i] === ACTION && (all || named(chunk, i)));
  return { title: all ? "The last actions" : "The last actions of these particles", events: events.reverse() };
}

/** The box above the lattice that explains a violation. It stays while the user steps back through the causes. */
export class Verdict {
  /** @param {View} view */
  constructor(view) {
    this.view = view;
    /** @type {ReturnType<typeof causes> | null} */
    this.causes = null;
    this.dismissed = false;
  }

  /** Looks for the causes, and sets the diagram on them. The player must be at the violation. */
  investigate() {
    const { player } = this.view;
    this.causes = causes(player);
    this.dismissed = false;
    const particles = [...(player.index.violation?.particles ?? []), ...this.causes.events.flatMap(involved).reverse()];
    if (!particles.every((p) => this.view.lanes.includes(p))) this.view.setLanes([...particles, ...this.view.withNeighbours(particles[0])]);
  }

  draw() {
    const { player } = this.view, violation = player.index.violation, box = byId("verdict");
    if (violation && !this.causes && player.at >= violation.at) this.investigate();
    box.hidden = !this.causes || this.dismissed;
    if (!violation || !this.causes) return;
    const close = button("close", () => {
      this.dismissed = true;
      this.view.changed();
    }, "×");
    close.setAttribute("aria-label", "Close");
    refill(box, [
      close, el("p", "", el("b", "", `${violation.check}: `), violation.message),
      ...(this.causes.events.length > 0 ? [el("h3", "", this.causes.title)] : []),
      el("div", "causes", ...this.causes.events.map((event) => eventRow(this.view, event, true))),
    ]);
  }
}
