// What the Go side sends. render.go, values.go, header.go, series.go and recording.go explain the fields.

/**
 * @typedef {object} Header
 * @property {string} algorithm
 * @property {string} engine
 * @property {string} source
 * @property {string} remark
 * @property {string} seed
 * @property {number} n
 * @property {boolean} election
 * @property {string[]} states
 * @property {string[]} phases
 * @property {string[]} kinds
 * @property {string[]} messageKinds
 * @property {Field[]} memoryFields
 * @property {Field[]} slotFields
 * @property {number[]} directions
 * @property {{points: number[], links: number[]} | null} graph
 * @property {{name: string, value: string}[]} params
 * @property {string[]} metrics
 * @property {string[]} roles
 * @property {number[]} objects
 */

/**
 * @typedef {object} Index
 * @property {Entry[]} chunks
 * @property {Sample[]} samples
 * @property {Mark | null} leader
 * @property {Mark | null} violation
 * @property {string} outcome
 * @property {{paused: boolean, pace: number} | null} run
 */

/**
 * @typedef {object} Scene
 * @property {string[]} texts
 * @property {Memory[]} memories
 * @property {Slot[]} slots
 * @property {Counts} start
 * @property {number[]} cells
 * @property {Record<"type" | "from" | "to" | "kind" | "text" | "writes" | "flight" | "delay" | "elapsed", number[]>} events
 * @property {number[]} writes
 * @property {number[]} late
 */

/** @typedef {[start: number, end: number, late: number]} Entry */
/** @typedef {Record<"events" | "actions" | "work" | "messages" | "candidates" | "time", number>} Counts */
/** @typedef {Counts & {metrics?: (number | null)[]}} Sample */
/** @typedef {{at: number, particles: number[], check: string, message: string}} Mark */
/** @typedef {{name: string, zero: string}} Field */
/** @typedef {[field: number, text: number][]} Values Those that are not zero. */
/** @typedef {{pred: number, succ: number, phase: string}} Agent */
/** @typedef {{state: string, candidate: boolean, agents: Agent[], fields: Values}} Memory */
/** @typedef {{kind: string, value: string, inbound: boolean}} Token */
/** @typedef {{tokens: Token[], arrow: string, fields: Values}} Slot */

// A particle's row of cells begins with x and y of its head and of its tail.
export const MEMORY = 4;
export const FLAGS = 5;
export const SLOTS = 6;
export const ROW = 18;

export const LEADER = 1;
export const HALTED = 2;
export const CRASHED = 4;

// The types of events.
export const ACTION = 0;
export const MESSAGE = 1;
export const FAULT = 2;
export const VIOLATION = 3;

export const COORDINATOR = -1;

/** The kind that marks a slot that is not zero, if its algorithm names no tokens. It travels nowhere. */
export const PLAIN = "slot in use";
