// The moment that is shown, and every way of getting to another.

import { Source } from "./chunk.js";
import { bisect, clamp } from "./dom.js";
import { FLAGS, MEMORY, ROW, SLOTS } from "./types.js";

/** @typedef {import("./chunk.js").Chunk} Chunk */
/** @typedef {{chunk: Chunk, i: number, at: number}} Found An event, by its index in a chunk and its number in the run. */

export class Player {
  /** @param {import("./types.js").Header} header @param {import("./types.js").Index} index @param {number} at */
  static async open(header, index, at) {
    const source = new Source(header);
    const chunk = await source.get(index.chunks[entryOf(index, at)]);
    if (!chunk) throw new Error("the run has moved on; reload the page");
    const player = new Player(header, index, source, chunk);
    await player.seek(at);
    await player.loadAround();
    return player;
  }

  /** @param {import("./types.js").Header} header @param {import("./types.js").Index} index @param {Source} source @param {Chunk} chunk */
  constructor(header, index, source, chunk) {
    this.header = header;
    this.index = index;
    this.source = source;
    this.chunk = chunk;
    this.cells = chunk.cells.slice();
    /** The position shown, and the one asked for, which may still be loading. */
    this.at = this.wanted = chunk.start;
    this.playing = false;
    /** Whether it keeps up with a live run. */
    this.following = false;
    /** Events a second. */
    this.speed = 10;
    this.carry = 0;
    /** @type {Promise<void> | null} */
    this.loading = null;
    this.aroundTimer = 0;
    this.changed = () => {};
    this.failed = (/** @type {unknown} */ _error) => {};
  }

  get first() { return this.index.chunks[0][0]; }
  get last() { return this.index.chunks[this.index.chunks.length - 1][1]; }

  /** @param {keyof Chunk["totals"]} name */
  total(name) { return this.chunk.totals[name][this.at - this.chunk.start]; }
  /** @param {number} p */
  memory(p) { return this.chunk.memories[this.cells[p * ROW + MEMORY]]; }
  /** @param {number} p @param {number} port */
  slot(p, port) { return this.chunk.slots[this.cells[p * ROW + SLOTS + port]]; }
  /** @param {number} p @param {number} flag */
  is(p, flag) { return (this.cells[p * ROW + FLAGS] & flag) !== 0; }

  /** Returns the messages that have been sent and have not arrived. */
  inFlight() {
    const all = this.chunk.flights, out = [];
    for (let i = bisect(all.length, (k) => all[k].at <= this.at); i < all.length; i++) {
      if (all[i].sent <= this.at) out.push(all[i]);
    }
    return out;
  }

  /** @param {number} at */
  covers(at) {
    return at <= this.chunk.end && (at > this.chunk.start || (at === this.chunk.start && at <= this.first));
  }

  /**
   * Shows a position, once its chunk is there.
   * @param {number} at
   */
  async seek(at) {
    this.wanted = clamp(Math.round(at), this.first, this.last);
    if (this.covers(this.wanted)) this.move(this.wanted);
    else await this.load();
  }

  /**
   * Is seek for the user, who takes over from playback.
   * @param {number} at
   */
  jump(at) {
    this.playing = this.following = false;
    this.changed();
    return this.seek(at);
  }

  load() {
    const catchUp = async () => {
      do {
        const target = (this.wanted = Math.max(this.wanted, this.first)); // a live run may have forgotten it
        const chunk = await this.source.get(this.index.chunks[entryOf(this.index, target)]);
        if (!chunk) this.wanted = this.at;
        if (!chunk || (this.wanted !== target && this.covers(this.wanted))) return;
        this.chunk = chunk;
        this.cells = chunk.cells.slice();
        this.at = chunk.start;
        this.move(clamp(this.covers(this.wanted) ? this.wanted : target, chunk.start, chunk.end));
      } while (this.at !== this.wanted);
      clearTimeout(this.aroundTimer);
      this.aroundTimer = setTimeout(() => this.loadAround(), 250);
    };
    return (this.loading ??= catchUp()
      .catch((error) => {
        this.playing = this.following = false;
        this.wanted = this.at;
        this.failed(error);
      })
      .finally(() => (this.loading = null)));
  }

  /** Loads the chunks on either side, for the lists and for playback. If that fails, they are only shorter. */
  async loadAround() {
    const k = entryOf(this.index, this.at);
    for (const entry of [this.index.chunks[k + 1], this.index.chunks[k - 1]]) {
      // A seek goes first, and comes back here when it is done.
      if (entry && !this.loading) await this.source.get(entry).catch(() => null);
    }
    this.changed();
  }

  /** @param {number} at within the chunk */
  move(at) {
    const { writes, first, start } = this.chunk, cells = this.cells, goal = first[at - start];
    let w = first[this.at - start];
    for (; w < goal; w += 3) cells[writes[w]] = writes[w + 2];
    for (; w > goal; w -= 3) cells[writes[w - 3]] = writes[w - 2];
    this.at = at;
    this.changed();
  }

  /**
   * Takes a live run's news.
   * @param {import("./types.js").Index} index
   */
  update(index) {
    this.index = index;
    // The chunk may have learnt of more messages in flight.
    const entry = index.chunks.find(([start]) => start === this.chunk.start);
    if (entry && !this.following && this.source.peek(entry) !== this.chunk) this.load();
    this.changed();
  }

  /**
   * Lets time pass.
   * @param {number} seconds
   */
  tick(seconds) {
    if (this.loading) return;
    if (this.following) {
      // News comes in bursts, so glide after it; but never through chunks that are already past.
      const from = Math.max(this.at, this.index.chunks[this.index.chunks.length - 1][0]);
      if (this.at < this.last) this.seek(from + Math.ceil((this.last - from) * Math.min(1, seconds * 8)));
      else if (!this.index.run) this.jump(this.at);
    } else if (this.playing && this.at >= this.last) {
      this.playing = false;
      this.following = this.index.run !== null;
      this.changed();
    } else if (this.playing) {
      const steps = Math.floor((this.carry += seconds * this.speed));
      this.carry -= steps;
      if (steps > 0) this.seek(this.at + steps);
    }
  }

  /** Returns the present chunk and those beside it that are loaded, in order. */
  around() {
    const cached = [...this.source.cache.values()], { start, end } = this.chunk;
    return [
      ...cached.filter((c) => c.end === start && c.start < start), this.chunk,
      ...cached.filter((c) => c.start === end && c.start > start),
    ];
  }

  /**
   * Returns up to `limit` loaded events that pass a test, from event number `from` on, forward or back.
   * @param {number} from @param {number} direction 1 or −1
   * @param {number} limit @param {(chunk: Chunk, i: number) => boolean} test
   */
  find(from, direction, limit, test) {
    const found = /** @type {Found[]} */ ([]), chunks = this.around();
    for (const chunk of direction > 0 ? chunks : chunks.reverse()) {
      const count = chunk.end - chunk.start, begin = from - chunk.start - 1;
      for (let i = direction > 0 ? Math.max(begin, 0) : Math.min(begin, count - 1); i >= 0 && i < count; i += direction) {
        if (test(chunk, i) && found.push({ chunk, i, at: chunk.start + i + 1 }) === limit) return found;
      }
    }
    return found;
  }

  /**
   * Goes to the next or previous event that passes a test, or as far as is loaded.
   * @param {number} direction @param {(chunk: Chunk, i: number) => boolean} test
   */
  skip(direction, test) {
    const chunks = this.around(), edge = direction > 0 ? chunks[chunks.length - 1].end : chunks[0].start;
    return this.jump(this.find(this.wanted + direction, direction, 1, test)[0]?.at ?? edge);
  }
}

/**
 * Returns which chunk has event number `at`.
 * @param {import("./types.js").Index} index @param {number} at
 */
function entryOf(index, at) {
  return Math.max(0, bisect(index.chunks.length, (k) => index.chunks[k][0] < at) - 1);
}
