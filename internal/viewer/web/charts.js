// Charts of the whole run, over its events. A click or a drag there seeks.

import { bisect, byId, clamp, number, short } from "./dom.js";
import { CanvasPainter } from "./painter.js";
import { ACCENT, FAINT, INK, MUTED } from "./theme.js";

const PAD = 12;

/**
 * Returns messages a second round each sample, by the run's own clock.
 * @param {import("./types.js").Counts[]} samples
 */
export function messageRates(samples) {
  const reach = Math.max(2, samples.length >> 6);
  return samples.map((_, i) => {
    const a = samples[Math.max(0, i - reach)], b = samples[Math.min(samples.length - 1, i + reach)];
    return b.time > a.time ? ((b.messages - a.messages) * 1e9) / (b.time - a.time) : 0;
  });
}

export class Charts {
  /** @param {import("./view.js").View} view */
  constructor(view) {
    this.player = view.player;
    const canvas = (this.canvas = /** @type {HTMLCanvasElement} */ (byId("charts")));
    canvas.onpointerdown = canvas.onpointermove = (e) => {
      if (e.buttons !== 1) return;
      if (e.type === "pointerdown") canvas.setPointerCapture(e.pointerId);
      this.player.jump(((e.offsetX - PAD) / (canvas.clientWidth - 2 * PAD)) * this.player.last);
    };
    new ResizeObserver(() => view.changed()).observe(canvas);
  }

  draw() {
    const { player } = this, samples = player.index.samples, g = new CanvasPainter(this.canvas), charts = [];
    if (player.header.election) {
      // Candidates fall by a share each round, and the last few matter most.
      charts.push({ title: "Candidates left", log: true, values: samples.map((s) => s.candidates), now: number(player.total("candidates")) });
    }
    charts.push({ title: "Work", log: false, values: samples.map((s) => s.work), now: number(player.total("work")) });
    if (samples[samples.length - 1].messages > 0) {
      const values = messageRates(samples), k = bisect(samples.length, (i) => samples[i].events <= player.at) - 1;
      charts.push({ title: player.header.engine === "sim" ? "Messages a virtual second" : "Messages a second", log: false, values, now: short(values[k]) });
    }
    const x = (/** @type {number} */ at) => PAD + (at / Math.max(1, player.last)) * (g.width - 2 * PAD), pitch = (g.height - 8) / charts.length;
    charts.forEach(({ title, log, values, now }, row) => {
      const top = row * pitch + 26, bottom = (row + 1) * pitch, most = Math.max(...values), scaled = log ? Math.log1p : (/** @type {number} */ v) => v;
      const y = (/** @type {number} */ i) => bottom - (scaled(values[i]) / scaled(most || 1)) * (bottom - top);
      const points = samples.flatMap((s, i) => [x(s.events), y(Math.max(0, i - 1)), x(s.events), y(i)]);
      g.text(PAD, top - 11, `${title}: ${now}`, 12, INK, "start");
      g.text(g.width - PAD, top - 11, most === 0 ? "none" : `${log ? "log, " : ""}0 to ${short(most)}`, 11, MUTED, "end");
      g.segments([PAD, top, g.width - PAD, top, PAD, bottom, g.width - PAD, bottom], FAINT, 1);
      g.path([PAD, bottom, ...points, x(player.last), bottom], "#dcebf7");
      g.path(points, "", "#0072b2", 1.5);
      const cursor = clamp(x(player.at), PAD, g.width - PAD);
      g.segments([cursor, top - 2, cursor, bottom + 2], ACCENT, 1.5);
    });
  }
}
