// What all panels share: the player, and what the user has chosen to look at.

import { Geometry } from "./geometry.js";
import { Theme } from "./theme.js";

export const MAX_LANES = 12;

export class View {
  /** @param {import("./player.js").Player} player */
  constructor(player) {
    this.player = player;
    this.geometry = new Geometry(player);
    this.theme = new Theme(player.header);
    /** @type {number[]} What the inspector shows: nothing, a particle, or the two ends of a bond. */
    this.selected = [];
    /** @type {number[]} The particles of the space-time diagram. */
    this.lanes = [];
    /** @type {number[]} Those that the pointer is over, in any panel. */
    this.hovered = [];
    /** @type {Set<string>} Entries of the legend that are switched off, as "sort:name", and whole sorts. */
    this.hidden = new Set();
    /** The state that the legend singles out. */
    this.spotlight = /** @type {string | null} */ (null);
    this.tab = "events";
    /** What must be drawn again: the canvases, and the panels of text. */
    this.stale = { pictures: true, panels: true };
  }

  changed() { this.stale.pictures = this.stale.panels = true; }

  /** @param {string} sort @param {string} name */
  shows(sort, name) {
    return this.hidden.size === 0 || !(this.hidden.has(sort) || this.hidden.has(`${sort}:${name}`));
  }

  /**
   * Inspects a particle or a bond, and brings it into the diagram.
   * @param {number[]} particles
   */
  select(particles) {
    this.selected = particles;
    this.tab = particles.length > 0 ? "inspector" : "events";
    if (!particles.every((p) => this.lanes.includes(p))) this.setLanes(particles.length > 1 ? particles : this.withNeighbours(particles[0]));
    this.changed();
  }

  /**
   * Returns a particle in the middle of its neighbours.
   * @param {number} p
   */
  withNeighbours(p) {
    const lanes = [...new Set(this.geometry.bondsOf(p).map((bond) => bond.q))];
    lanes.splice(lanes.length >> 1, 0, p);
    return lanes;
  }

  /** @param {number[]} particles */
  setLanes(particles) {
    this.lanes = [...new Set(particles)].slice(0, MAX_LANES);
    this.changed();
  }

  /** @param {number[]} particles */
  hover(particles) {
    if (`${particles}` === `${this.hovered}`) return;
    this.hovered = particles;
    this.stale.pictures = true;
  }
}

/** @template T @param {Set<T>} set @param {T} item */
export function toggle(set, item) {
  if (!set.delete(item)) set.add(item);
}
