// Saves the lattice as it is on screen, with its legend, or the space-time diagram.

import { el, number } from "./dom.js";
import { legendOf } from "./legend.js";
import { CanvasPainter, SvgPainter } from "./painter.js";
import { Picture } from "./picture.js";
import { INK, MUTED } from "./theme.js";
import { parameters } from "./words.js";

/** @typedef {{name: string, width: number, height: number, paint: (g: import("./painter.js").Painter) => void}} Figure */

const PNG_RATIO = 2;

/** @param {import("./view.js").View} view @param {import("./lattice.js").Lattice} lattice @returns {Figure} */
export function latticeFigure(view, lattice) {
  const { clientWidth: width, clientHeight: height } = lattice.canvas, { header, at } = view.player;
  const groups = legendOf(view)
    .map(({ title, entries }) => ({ title, entries: entries.filter((e) => e.count > 0 && view.shows(e.sort, e.name)) }))
    .filter((group) => group.entries.length > 0);
  const entries = groups.flatMap((group) => group.entries);
  const caption = [header.algorithm, `n = ${header.n}`, ...parameters(header), `seed ${header.seed}`, `after event ${number(at)}`].join(", ");
  const side = Math.max(150, 56 + 7 * Math.max(0, ...entries.map((e) => e.label.length)));
  return {
    name: `${header.algorithm}-${at}`, width: width + side, height: Math.max(height, 18 * entries.length + 26 * groups.length + 10) + 26,
    paint(g) {
      new Picture(view, g, lattice.camera, width, height).draw(false);
      g.rect(width, 0, side, g.height, "#fff");
      g.rect(0, height, width + 1, g.height - height, "#fff");
      let y = -6;
      for (const { title, entries } of groups) {
        g.text(width + 14, (y += 26), title, 12, MUTED, "start");
        for (const { glyph, label } of entries) {
          glyph(g, width + 24, (y += 18));
          g.text(width + 42, y, label, 12, INK, "start");
        }
      }
      g.text(10, g.height - 13, caption, 12, MUTED, "start");
    },
  };
}

/** @param {import("./spacetime.js").SpaceTime} diagram @returns {Figure} */
export function diagramFigure(diagram) {
  const { header, at } = diagram.view.player;
  return { name: `${header.algorithm}-${at}-space-time`, width: diagram.canvas.clientWidth, height: diagram.canvas.clientHeight, paint: (g) => diagram.paint(g) };
}

/** @param {Figure} figure @param {string} format "svg" or "png" */
export async function save(figure, format) {
  let blob;
  if (format === "svg") {
    const g = new SvgPainter(figure.width, figure.height);
    g.rect(0, 0, g.width, g.height, "#fff");
    figure.paint(g);
    blob = new Blob([new XMLSerializer().serializeToString(g.root)], { type: "image/svg+xml" });
  } else {
    const canvas = el("canvas", "");
    figure.paint(new CanvasPainter(canvas, figure.width, figure.height, PNG_RATIO));
    blob = await new Promise((resolve) => canvas.toBlob(resolve));
  }
  const link = Object.assign(el("a", ""), { href: URL.createObjectURL(blob), download: `${figure.name}.${format}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
