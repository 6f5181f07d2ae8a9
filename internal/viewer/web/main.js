// Puts the panels together, and keeps them drawn.

import { Charts } from "./charts.js";
import { byId, clamp, number, pointer } from "./dom.js";
import { diagramFigure, latticeFigure, save } from "./export.js";
import { drawInspector } from "./inspector.js";
import { Lattice } from "./lattice.js";
import { Legend } from "./legend.js";
import { Player } from "./player.js";
import { SpaceTime } from "./spacetime.js";
import { Verdict, drawStory } from "./story.js";
import { Transport } from "./transport.js";
import { View } from "./view.js";
import { concerns, parameters } from "./words.js";

/** Text cannot be read at a picture's frame rate, and costs more to lay out. */
const PANEL_MILLISECONDS = 200;

/** @param {unknown} error */
function complain(error) {
  byId("problem").hidden = false;
  byId("problem").textContent = error instanceof Error ? error.message : `${error}`;
}

function linkedPosition() {
  const match = /^#(\d+)$/.exec(location.hash);
  return match ? +match[1] : null;
}

class Page {
  /** @param {Player} player @param {boolean} live */
  constructor(player, live) {
    const view = (this.view = new View(player)), { header, index } = player;
    this.player = player;
    this.lattice = new Lattice(view);
    this.diagram = new SpaceTime(view);
    this.charts = new Charts(view);
    this.legend = new Legend(view);
    this.verdict = new Verdict(view);
    this.transport = new Transport(player, live, complain);
    this.lastFrame = this.lastPanels = this.linkTimer = 0;
    player.changed = () => view.changed();
    player.failed = complain;

    document.title = `${header.source || header.algorithm} · amoebot`;
    byId("algorithm").textContent = header.algorithm;
    byId("about").textContent = byId("about").title = [
      `${number(header.n)} ${header.n === 1 ? "particle" : "particles"}${header.graph ? " on a graph" : ""}`,
      ...parameters(header), header.engine, `seed ${header.seed}`, header.source, header.remark,
    ].filter(Boolean).join(" · ");
    // The topmost particle is on the outer boundary, where an election goes on longest.
    const all = [...Array(header.n).keys()], top = all.reduce((p, q) => (view.geometry.y(q) < view.geometry.y(p) ? q : p));
    view.setLanes(header.n <= 8 ? all : view.withNeighbours(index.leader?.particles[0] ?? top));
    if (header.engine === "model" || (index.violation && header.kinds.length > 0)) this.diagram.mode.value = "tokens";
    this.listen();
  }

  /** @param {"leader" | "violation"} name */
  async visit(name) {
    const mark = this.player.index[name];
    if (!mark || mark.at < this.player.first) return;
    await this.player.jump(mark.at);
    if (mark.particles.length > 0) this.lattice.reveal(mark.particles[0]);
    if (name === "leader") return this.view.setLanes(this.player.header.n <= 8 ? this.view.lanes : this.view.withNeighbours(mark.particles[0]));
    await this.player.loadAround();
    this.verdict.investigate();
    this.view.changed();
  }

  listen() {
    const { view, player, transport, lattice } = this, help = /** @type {any} */ (byId("help"));
    byId("to-leader").onclick = () => this.visit("leader");
    byId("to-violation").onclick = () => this.visit("violation");
    byId("show-help").onclick = () => help.showModal();
    byId("problem").onclick = () => (byId("problem").hidden = true);
    byId("filter").onchange = () => view.changed();
    for (const format of ["svg", "png"]) {
      byId(`save-${format}`).onclick = () => save(latticeFigure(view, lattice), format);
      byId(`save-diagram-${format}`).onclick = () => save(diagramFigure(this.diagram), format);
    }
    for (const tab of ["events", "inspector"]) {
      byId(`${tab}-tab`).onclick = () => {
        view.tab = tab;
        view.changed();
      };
    }
    addEventListener("hashchange", () => player.jump(linkedPosition() ?? player.at));
    // After a click the keys go on to control time, and not the thing clicked.
    addEventListener("click", (e) => e.detail > 0 && e.target instanceof Element && e.target.closest("button")?.blur());

    const watched = () => concerns(view.selected.length > 0 ? view.selected : view.lanes);
    const page = () => Math.max(1, (player.last - player.first) / 20);
    /** @type {Map<string, (e: KeyboardEvent) => unknown>} */
    const keys = new Map(Object.entries({
      " ": () => transport.toggle(),
      ArrowRight: (/** @type {KeyboardEvent} */ e) => transport.step(1, e.shiftKey),
      ArrowLeft: (/** @type {KeyboardEvent} */ e) => transport.step(-1, e.shiftKey),
      ArrowUp: () => transport.changeSpeed(1),
      ArrowDown: () => transport.changeSpeed(-1),
      "]": () => player.skip(1, watched()),
      "[": () => player.skip(-1, watched()),
      PageDown: () => player.jump(player.wanted + page()),
      PageUp: () => player.jump(player.wanted - page()),
      Home: () => player.jump(player.first),
      End: () => transport.toEnd(),
      l: () => this.visit("leader"),
      v: () => this.visit("violation"),
      f: () => lattice.fit(),
      "+": () => lattice.zoom(1.5),
      "=": () => lattice.zoom(1.5),
      "-": () => lattice.zoom(1 / 1.5),
      Escape: () => view.select([]),
      "?": () => help.showModal(),
    }));
    addEventListener("keydown", (e) => {
      const action = keys.get(e.key.length === 1 ? e.key.toLowerCase() : e.key);
      const own = e.key === " " ? "input:not([type=range]), select, button" : e.key.startsWith("Arrow") ? "input[type=text], select" : "input[type=text]";
      const shortcut = (e.ctrlKey || e.metaKey || e.altKey) && e.key !== "[" && e.key !== "]"; // some keyboards need Alt for those
      if (!action || shortcut || e.metaKey || help.open || (e.target instanceof Element && e.target.matches(own))) return;
      e.preventDefault();
      action(e);
    });
  }

  /** @param {number} now */
  frame(now) {
    const { view, player } = this;
    requestAnimationFrame((next) => this.frame(next));
    player.tick(clamp((now - this.lastFrame) / 1000, 0, 0.25));
    this.lastFrame = now;
    const hurried = player.playing || player.following;
    if (view.stale.panels && (!hurried || now - this.lastPanels > PANEL_MILLISECONDS)) {
      this.lastPanels = now;
      this.drawPanels();
    }
    if (view.stale.pictures) {
      view.stale.pictures = false;
      this.lattice.draw();
      this.diagram.draw();
      this.charts.draw();
      this.transport.draw();
    }
  }

  drawPanels() {
    const { view, player } = this;
    if (pointer.down && document.querySelector("aside:hover, #verdict:hover")) return;
    view.stale.panels = false;
    for (const tab of ["events", "inspector"]) {
      byId(tab).hidden = view.tab !== tab;
      byId(`${tab}-tab`).setAttribute("aria-selected", `${view.tab === tab}`);
    }
    this.legend.draw();
    this.verdict.draw();
    if (view.tab === "events") drawStory(view);
    else drawInspector(view);
    // The address names the moment, so that it can be sent along with a saved page.
    clearTimeout(this.linkTimer);
    if (!player.playing && !player.index.run) this.linkTimer = setTimeout(() => history.replaceState(null, "", `#${player.at}`), 400);
  }
}

async function start() {
  /** @type {{header: import("./types.js").Header, index: import("./types.js").Index, live: boolean}} */
  const { header, index, live } = JSON.parse(byId("boot").textContent ?? "");
  const end = index.chunks[index.chunks.length - 1][1];
  const player = await Player.open(header, index, index.run ? end : linkedPosition() ?? index.violation?.at ?? 0);
  player.following = index.run !== null;
  const page = new Page(player, live);
  // A short run is over before the browser has opened, and its watcher wants to see it move.
  player.playing = live && !index.run && !index.violation && linkedPosition() === null;
  page.frame((page.lastFrame = performance.now()));
  Object.assign(window, { viewer: page }); // for tests, and for the browser's console
}

start().catch(complain);
