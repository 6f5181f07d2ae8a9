// A chunk of the recording: where it comes from, and what can be read from it.

import { ACTION, CRASHED, FLAGS, MEMORY, MESSAGE, ROW, SLOTS } from "./types.js";

/** @typedef {{from: number, to: number, kind: string, sent: number, at: number}} Flight */

/** Event number k of the run is at index k − start − 1 of its chunk's columns. */
export class Chunk {
  /** @param {import("./types.js").Scene} scene @param {import("./types.js").Header} header */
  constructor(scene, header) {
    const events = scene.events, count = events.type.length;
    this.texts = scene.texts;
    this.memories = scene.memories;
    /** The distinct states, and which of them each memory has. */
    this.states = [...new Set(scene.memories.map((m) => m.state))];
    const numbers = new Map(this.states.map((state, k) => [state, k]));
    this.stateOf = Int32Array.from(scene.memories, (m) => numbers.get(m.state) ?? 0);
    this.slots = scene.slots;
    this.events = events;
    this.start = scene.start.events;
    this.end = this.start + count;
    this.lateCount = scene.late.length / 5;
    this.cells = Int32Array.from(scene.cells);
    /** Triples of a cell, its old value and its new one. Event i has those from first[i] to first[i + 1]. */
    this.writes = new Int32Array((scene.writes.length / 2) * 3);
    this.first = new Int32Array(count + 1);
    const column = (/** @type {number} */ begin) => new Float64Array(count + 1).fill(begin, 0, 1);
    /** The totals after each number of events. */
    this.totals = {
      actions: column(scene.start.actions), work: column(scene.start.work),
      messages: column(scene.start.messages), candidates: column(scene.start.candidates),
    };
    /** When each message arrived, in microseconds. */
    this.times = new Float64Array(count);
    /** @type {Flight[]} The messages that are in flight at some time in this chunk, in order of arrival. */
    this.flights = [];
    /** @type {Flight[] | null} */
    this.passes = null;

    const now = this.cells.slice(), { actions, work, messages, candidates } = this.totals;
    for (let i = 0, read = 0, w = 0, clock = 0; i < count; i++) {
      const type = events.type[i];
      candidates[i + 1] = candidates[i];
      for (let left = events.writes[i]; left > 0; left--) {
        const cell = scene.writes[read++], value = scene.writes[read++];
        if (cell % ROW === MEMORY) candidates[i + 1] += +this.memories[value].candidate - +this.memories[now[cell]].candidate;
        this.writes[w++] = cell;
        this.writes[w++] = now[cell];
        this.writes[w++] = now[cell] = value;
      }
      this.first[i + 1] = w;
      actions[i + 1] = actions[i] + +(type === ACTION);
      work[i + 1] = work[i] + (type === ACTION ? events.kind[i] : 0);
      messages[i + 1] = messages[i] + +(type === MESSAGE);
      this.times[i] = clock += events.elapsed[i];
      if (type === MESSAGE) {
        const at = this.start + i + 1;
        this.flights.push({ from: events.from[i], to: events.to[i], kind: header.messageKinds[events.kind[i]], sent: at - events.flight[i], at });
      }
    }
    /** Whether any particle has crashed by the chunk's end. */
    this.crashes = false;
    for (let cell = FLAGS; cell < now.length; cell += ROW) this.crashes ||= (now[cell] & CRASHED) !== 0;
    for (let i = 0; i < scene.late.length; i += 5) {
      const [from, to, kind, sent, at] = scene.late.slice(i, i + 5);
      this.flights.push({ from, to, kind: header.messageKinds[kind], sent, at });
    }
  }

  /**
   * Returns a particle's memory before and after event i, if the event changed it.
   * @param {number} i @param {number} particle
   */
  change(i, particle) {
    for (let w = this.first[i]; w < this.first[i + 1]; w += 3) {
      if (this.writes[w] === particle * ROW + MEMORY) {
        return { before: this.memories[this.writes[w + 1]], after: this.memories[this.writes[w + 2]] };
      }
    }
    return null;
  }

  /** Returns each token that one particle put on a bond and another took off it, both within this chunk. */
  tokenPasses() {
    if (this.passes) return this.passes;
    const passes = /** @type {Flight[]} */ ([]);
    const names = this.slots.map((s) => s.tokens.map((t) => JSON.stringify(t)));
    /** @type {Map<number, {name: string, kind: string, from: number, sent: number}[]>} */
    const lying = new Map();
    for (let i = 0; i < this.end - this.start; i++) {
      const by = this.events.from[i], at = this.start + i + 1;
      for (let w = this.first[i]; w < this.first[i + 1]; w += 3) {
        const cell = this.writes[w], value = this.writes[w + 2];
        if (cell % ROW < SLOTS) continue;
        // A movement renames ports, so nothing can be followed through it.
        const old = this.events.kind[i] > 0 ? [] : lying.get(cell) ?? [];
        const kept = names[value].map((name, k) => {
          const same = old.findIndex((t) => t.name === name);
          return same >= 0 ? old.splice(same, 1)[0] : { name, kind: this.slots[value].tokens[k].kind, from: by, sent: at };
        });
        for (const { kind, from, sent } of old) if (from !== by) passes.push({ from, to: by, kind, sent, at });
        lying.set(cell, kept);
      }
    }
    return (this.passes = passes);
  }
}

const CACHED = 6;

/** Gets chunks from the page itself, if it is a saved one, or else from the server. */
export class Source {
  /** @param {import("./types.js").Header} header */
  constructor(header) {
    this.header = header;
    /** @type {Map<number, Chunk>} The one used last comes last. */
    this.cache = new Map();
    /** @type {Map<number, Promise<Chunk | null>>} */
    this.pending = new Map();
  }

  /**
   * Returns the chunk if an up-to-date copy is at hand.
   * @param {import("./types.js").Entry} entry
   */
  peek([start, end, late]) {
    const chunk = this.cache.get(start);
    return chunk && chunk.end >= end && chunk.lateCount >= late ? chunk : null;
  }

  /**
   * Returns null if a live run has forgotten the chunk.
   * @param {import("./types.js").Entry} entry
   */
  async get(entry) {
    const start = entry[0];
    let chunk = this.peek(entry);
    if (!chunk) {
      const loading = this.pending.get(start) ?? this.load(start).finally(() => this.pending.delete(start));
      this.pending.set(start, loading);
      chunk = await loading;
    }
    this.cache.delete(start);
    if (chunk) this.cache.set(start, chunk);
    if (this.cache.size > CACHED) this.cache.delete(this.cache.keys().next().value);
    return chunk;
  }

  /** @param {number} start */
  async load(start) {
    const saved = document.getElementById(`chunk-${start}`);
    const response = saved ? unpack(saved.textContent ?? "") : await fetch(`chunk/${start}`).catch(() => {
      throw new Error("amoebot has exited, so only the part of the run that is already loaded can be shown");
    });
    if (!response.ok) throw new Error(await response.text());
    return response.status === 204 ? null : new Chunk(await response.json(), this.header);
  }
}

/** @param {string} base64 */
function unpack(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const gunzip = new (/** @type {any} */ (window).DecompressionStream)("gzip");
  return new Response(/** @type {any} */ (new Blob([bytes]).stream()).pipeThrough(gunzip));
}
