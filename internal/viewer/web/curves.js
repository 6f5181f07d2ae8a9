// What the charts show: the algorithm's metrics, and the totals that every run has.

import { bisect, clamp, number, short } from "./dom.js";

/**
 * @typedef {object} Curve
 * @property {string} title
 * @property {(number | null)[]} values One for each sample that was measured; null is a gap.
 * @property {number} low
 * @property {number} high
 * @property {boolean} log
 * @property {string} now The present value, in words.
 * @property {string} range
 */

/** @param {import("./player.js").Player} player */
export function curvesOf(player) {
  const { header, index: { samples } } = player, k = bisect(samples.length, (i) => samples[i].events <= player.at) - 1;
  const curves = header.metrics.map((name, m) => metric(name, samples.flatMap((s) => (s.metrics ? [s.metrics[m]] : [])), k, player));
  // Candidates fall by a share each round, and the last few matter most.
  if (header.election) curves.push(total("Candidates left", samples.map((s) => s.candidates), number(player.total("candidates")), true));
  curves.push(total("Work", samples.map((s) => s.work), number(player.total("work"))));
  if (samples[samples.length - 1].messages > 0) {
    const rates = messageRates(samples);
    curves.push(total(header.engine === "sim" ? "Messages a virtual second" : "Messages a second", rates, short(rates[k])));
  }
  return curves;
}

/** @param {string} title @param {number[]} values @param {string} now @returns {Curve} */
function total(title, values, now, log = false) {
  const high = Math.max(...values);
  return { title, values, low: 0, high, log, now, range: high === 0 ? "none" : `${log ? "log, " : ""}0 to ${short(high)}` };
}

/**
 * A metric is known only at the samples, so between them it is given as about that of the one before.
 * @param {string} title @param {(number | null)[]} values @param {number} k the present sample
 * @param {import("./player.js").Player} player @returns {Curve}
 */
function metric(title, values, k, player) {
  const known = /** @type {number[]} */ (values.filter((v) => v !== null)), low = Math.min(...known), high = Math.max(...known);
  if (known.length === 0) return { title, values, low: 0, high: 0, log: false, now: "no value", range: "" };
  // Enough digits to tell the ends of a narrow range apart.
  const digits = high > low ? clamp(2 + Math.ceil(Math.log10(Math.max(-low, high) / (high - low))), 3, 15) : 4;
  const latest = Math.min(k, values.length - 1), value = values[latest], about = high === low || player.index.samples[latest].events === player.at ? "" : "≈ ";
  return {
    title, values, low, high, log: false,
    now: value === null ? "no value" : about + (Number.isSafeInteger(value) ? number(value) : figure(value, digits + 1)),
    range: high > low ? `${figure(low, digits)} to ${figure(high, digits)}` : "constant",
  };
}

/** @param {number} value @param {number} digits */
function figure(value, digits) {
  const size = Math.abs(value), rounded = +value.toPrecision(digits);
  if (size >= 1e15 || (size > 0 && size < 1e-3)) return rounded.toExponential();
  return digits === 3 ? short(value) : `${rounded}`;
}

/**
 * Returns messages a second round each sample, by the run's own clock.
 * @param {import("./types.js").Counts[]} samples
 */
function messageRates(samples) {
  const reach = Math.max(2, samples.length >> 6);
  return samples.map((_, i) => {
    const a = samples[Math.max(0, i - reach)], b = samples[Math.min(samples.length - 1, i + reach)];
    return b.time > a.time ? ((b.messages - a.messages) * 1e9) / (b.time - a.time) : 0;
  });
}
