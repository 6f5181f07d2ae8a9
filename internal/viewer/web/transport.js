// The controls of time: for the recording, and for the run itself while it is live.

import { byId, number, short } from "./dom.js";
import { ACTION } from "./types.js";

const SPEEDS = [1, 3, 10, 30, 100, 300, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6];

export class Transport {
  /** @param {import("./player.js").Player} player @param {boolean} live @param {(error: unknown) => void} complain */
  constructor(player, live, complain) {
    this.player = player;
    this.complain = complain;
    this.scrubber = /** @type {HTMLInputElement} */ (byId("scrubber"));
    this.position = /** @type {HTMLInputElement} */ (byId("position"));
    this.speed = /** @type {HTMLSelectElement} */ (byId("speed"));
    this.pace = /** @type {HTMLSelectElement} */ (byId("pace"));
    this.lost = false;

    this.speed.append(...SPEEDS.map((speed) => new Option(`${short(speed)}/s`, `${speed}`)));
    // Left alone, a replay takes about a minute.
    this.setSpeed(live && player.index.run ? 100 : SPEEDS.find((speed) => speed * 100 >= player.last - player.first) ?? 1e6);
    this.speed.onchange = () => this.setSpeed(+this.speed.value);
    this.scrubber.oninput = () => player.jump(+this.scrubber.value);
    this.position.onchange = () => {
      const at = Number(this.position.value.replace(/[\s,]/g, ""));
      this.position.blur();
      player.jump(Number.isFinite(at) ? at : player.at);
    };
    byId("play").onclick = () => this.toggle();
    byId("back").onclick = (e) => this.step(-1, e.shiftKey);
    byId("forward").onclick = (e) => this.step(1, e.shiftKey);
    byId("to-start").onclick = () => player.jump(player.first);
    byId("to-end").onclick = () => this.toEnd();
    byId("run-pause").onclick = () => this.order({ paused: !player.index.run?.paused });
    byId("run-step").onclick = () => this.order({ step: true });
    this.pace.onchange = () => this.order({ pace: +this.pace.value });
    if (live && player.index.run) this.listen();
  }

  listen() {
    const news = new EventSource("news");
    news.onmessage = (e) => {
      this.lost = false;
      this.player.update(JSON.parse(e.data));
      if (!this.player.index.run) news.close();
    };
    news.onerror = () => {
      this.lost = true;
      this.player.changed();
    };
  }

  /**
   * Gives the run an order, and watches it take effect.
   * @param {{paused?: boolean, pace?: number, step?: boolean}} order
   */
  async order(order) {
    this.toEnd();
    const response = await fetch("control", { method: "POST", body: JSON.stringify(order) }).catch(() => null);
    if (!response?.ok) this.complain(new Error("the run did not take that order; has amoebot exited?"));
  }

  /** @param {number} speed */
  setSpeed(speed) {
    this.player.speed = speed;
    this.speed.value = `${speed}`;
  }

  /** @param {number} direction */
  changeSpeed(direction) {
    this.setSpeed(SPEEDS[SPEEDS.indexOf(this.player.speed) + direction] ?? this.player.speed);
  }

  toEnd() {
    const { player } = this;
    player.jump(player.last);
    player.following = player.index.run !== null;
  }

  /** At the edge of a live run, the controls of the recording act on the run. */
  get atEdge() {
    return this.player.index.run !== null && (this.player.following || this.player.wanted >= this.player.last);
  }

  toggle() {
    const { player } = this;
    if (this.atEdge) return this.order({ paused: player.following && !player.index.run?.paused });
    if (!player.playing && player.at >= player.last) player.seek(player.first);
    player.playing = !player.playing;
    return player.changed();
  }

  /** @param {number} direction @param {boolean} byAction */
  step(direction, byAction) {
    if (direction > 0 && this.atEdge) return this.order({ step: true });
    if (byAction) return this.player.skip(direction, (chunk, i) => chunk.events.type[i] === ACTION);
    return this.player.jump(this.player.wanted + direction);
  }

  draw() {
    const { player } = this, { run, outcome, leader, violation } = player.index;
    Object.assign(this.scrubber, { min: player.first, max: player.last, value: player.wanted });
    if (document.activeElement !== this.position) this.position.value = number(player.at);
    this.position.style.width = `${number(player.last).length + 2}ch`;
    const moving = player.playing || (player.following && !run?.paused);
    byId("play").classList.toggle("moving", moving);
    byId("play").setAttribute("aria-label", moving ? "Pause" : "Play");
    setText("length", `of ${number(player.last)}`);
    const sent = player.header.engine === "model" ? "" : ` · ${number(player.total("messages"))} messages`;
    setText("totals", `${number(player.total("actions"))} actions${sent}`);

    for (const [name, mark] of Object.entries({ leader, violation })) {
      const known = mark !== null && mark.at >= player.first;
      byId(`to-${name}`).hidden = byId(`${name}-tick`).hidden = !known;
      if (known) byId(`${name}-tick`).style.left = `${(100 * (mark.at - player.first)) / Math.max(1, player.last - player.first)}%`;
    }
    byId("run").hidden = !run || this.lost;
    setText("run-pause", run?.paused ? "Resume run" : "Pause run");
    if (run && document.activeElement !== this.pace) this.pace.value = `${run.pace}`;
    const status = !run ? outcome : this.lost ? "connection lost" : run.paused ? "paused" : "live";
    setText("status", player.first > 0 ? `${status}; kept from event ${number(player.first)}` : status);
    byId("status").className = violation || this.lost ? "bad" : status === "finished" ? "good" : "";
  }
}

/**
 * Leaves an unchanged element alone, which spares the browser a layout.
 * @param {string} id @param {string} text
 */
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
