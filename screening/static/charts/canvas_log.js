// A canvas keeps only pixels. This logs what is drawn on one, to give the same picture as SVG.

import { element } from "./elements.js";

/** @typedef {[name: string, ...values: any[]]} Step A call of the pen, or the setting of one of its properties. */

/** @type {WeakMap<HTMLCanvasElement, Step[]>} */
const logs = new WeakMap();
/** @type {Record<string, string>} */
const ANCHORS = { center: "middle", right: "end", end: "end" };

/**
 * Returns the canvas's pen for a new picture.
 * @param {HTMLCanvasElement} canvas
 * @returns {CanvasRenderingContext2D}
 */
export function loggingPen(canvas) {
  /** @type {Step[]} */
  const log = [];
  logs.set(canvas, log);
  return new Proxy(/** @type {any} */ (canvas.getContext("2d")), {
    get(pen, name) {
      if (typeof pen[name] !== "function") return pen[name];
      return (/** @type {unknown[]} */ ...values) => {
        // A canvas ignores a call with a NaN in it.
        if (values.every((value) => typeof value !== "number" || Number.isFinite(value)))
          log.push([String(name), ...values]);
        return pen[name](...values);
      };
    },
    set(pen, name, value) {
      log.push([String(name), value]);
      return Reflect.set(pen, name, value);
    },
  });
}

/**
 * Returns the canvas's picture as a group, in CSS pixels. Throws on a step that it cannot draw.
 * @param {HTMLCanvasElement} canvas
 */
export function drawnOn(canvas) {
  const whole = element("g", {});
  const pen = {
    fillStyle: "#000",
    strokeStyle: "#000",
    lineWidth: 1,
    lineJoin: "miter",
    textAlign: "start",
    font: "10px",
  };
  let [group, path, dashes, clips] = [whole, "", "", 0];
  /** @type {Record<string, (...values: any[]) => unknown>} */
  const steps = {
    scale: () => {},
    beginPath: () => (path = ""),
    moveTo: (x, y) => (path += `M${x} ${y}`),
    lineTo: (x, y) => (path += `${path ? "L" : "M"}${x} ${y}`),
    rect: (x, y, width, height) => (path += `M${x} ${y}h${width}v${height}h${-width}z`),
    arc: (x, y, r, from, to) => {
      if (to - from < 6.28) throw new Error("Only a whole circle can be saved.");
      path += `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
    },
    setLineDash: (lengths) => (dashes = lengths.join(" ")),
    stroke: () =>
      group.append(
        element("path", {
          d: path,
          fill: "none",
          stroke: pen.strokeStyle,
          "stroke-width": pen.lineWidth,
          "stroke-linejoin": pen.lineJoin,
          "stroke-dasharray": dashes || undefined,
        }),
      ),
    clip: () => {
      const id = `clip-${++clips}`;
      group.append(element("clipPath", { id }, element("path", { d: path })));
      group = group.appendChild(element("g", { "clip-path": `url(#${id})` }));
    },
    fillRect: (x, y, width, height) =>
      group.append(element("path", { d: `M${x} ${y}h${width}v${height}h${-width}z`, fill: pen.fillStyle })),
    fillText: (text, x, y) => {
      const looks = {
        fill: pen.fillStyle,
        "font-size": Number.parseFloat(pen.font),
        "text-anchor": ANCHORS[pen.textAlign],
      };
      group.append(element("text", { x, y, ...looks }, String(text)));
    },
  };
  for (const [name, ...values] of logs.get(canvas) ?? []) {
    if (name in pen) Object.assign(pen, { [name]: values[0] });
    else if (name in steps)
      steps[name](...values.map((value) => (typeof value === "number" ? +value.toFixed(2) : value)));
    else throw new Error(`A canvas's ${name} cannot be saved.`);
  }
  return whole;
}
