// A chart as an SVG file that needs no page: with its looks, its title and its legend, on white.
//
// The page marks what belongs with a chart:
// - its figure's `figcaption` and `.hint`;
// - `data-legend`, for the charts of the same section, or for those within the selector that it holds;
// - `data-marks-simulated`, on what says that the page's data are simulated;
// - `data-untitled`, on a figure for a journal, which sets the title itself.

import { drawnOn } from "./canvas_log.js";
import { element, FONT } from "./elements.js";

/** @typedef {{markup: string, width: number, height: number}} Picture */
/** @typedef {{size: number, weight: number, fill: string}} Type */

const MARGIN = 12;
const TITLE = { size: 15, weight: 600, fill: "#1b2433" };
const STAMP = { size: 12, weight: 700, fill: "#1b2433" };
const NOTE = { size: 11, weight: 400, fill: "#5a6577" };
const LOOKS = ["fill", "stroke", "stroke-width", "stroke-dasharray", "font-size", "font-weight", "text-anchor"];
// Another program may fall back on a wider font.
const SPARE_WIDTH = 0.9;

/**
 * @param {Element} chart An SVG element or a canvas.
 * @param {string} simulated The label of simulated data.
 * @returns {Picture}
 */
export function standalone(chart, simulated) {
  const { drawing, width, height } = drawingOf(chart);
  const { title, notes } = wordsOf(chart);
  let top = MARGIN;
  /** @param {string} text @param {Type} type */
  const write = (text, type) =>
    wrapped(text, type, SPARE_WIDTH * width).map((line) => {
      top += Math.round(1.35 * type.size);
      const looks = { fill: type.fill, "font-size": type.size, "font-weight": type.weight };
      return element("text", { x: MARGIN, y: top - 4, ...looks }, line);
    });

  const isStamped = drawing.textContent?.toLowerCase().includes(simulated.toLowerCase());
  const needsStamp = !isStamped && document.querySelector("[data-marks-simulated]:not([hidden])");
  const isTitled =
    chart.closest("[data-untitled]") ||
    [...drawing.querySelectorAll("[font-weight=bold]")].some((text) => textOf(text) === title);
  const above = [...(isTitled ? [] : write(title, TITLE)), ...(needsStamp ? write(simulated, STAMP) : [])];
  drawing.setAttribute("transform", `translate(${MARGIN} ${top + 4})`);
  top += height + 10;
  const below = notes.flatMap((note) => write(note, NOTE));

  const size = { width: Math.ceil(width + 2 * MARGIN), height: Math.ceil(top + MARGIN) };
  const svg = element(
    "svg",
    { ...size, viewBox: `0 0 ${size.width} ${size.height}`, role: "img", "font-family": FONT },
    element("title", {}, title),
    element("rect", { ...size, fill: "#fff" }),
    ...above,
    drawing,
    ...below,
  );
  return { markup: `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(svg)}\n`, ...size };
}

/** @param {Element} chart */
function drawingOf(chart) {
  if (chart instanceof HTMLCanvasElement) {
    return { drawing: drawnOn(chart), width: chart.clientWidth, height: chart.clientHeight };
  }
  const { width, height } = /** @type {SVGSVGElement} */ (chart).viewBox.baseVal;
  const drawing = element("g", { "font-size": getComputedStyle(chart).fontSize });
  drawing.append(...[...chart.childNodes].map((child) => child.cloneNode(true)));
  const copies = drawing.querySelectorAll("*");
  chart.querySelectorAll("*").forEach((original, at) => {
    const [own, inherited] = [original, original.parentElement ?? chart].map((each) => getComputedStyle(each));
    for (const name of LOOKS) {
      const value = own.getPropertyValue(name);
      if (value !== inherited.getPropertyValue(name) && !original.hasAttribute(name))
        copies[at].setAttribute(name, value);
    }
  });
  // A link leads to a person's examination.
  for (const link of drawing.querySelectorAll("a")) link.replaceWith(element("g", {}, ...link.childNodes));
  return { drawing, width, height };
}

/** @param {Element} chart */
function wordsOf(chart) {
  const name = chart.ariaLabel ?? "";
  const figure = chart.closest("figure");
  const section = chart.closest("section") ?? figure;
  const caption = [...(figure?.querySelector("figcaption")?.childNodes ?? [])].map(textOf).filter(Boolean);
  const legends = [...(section?.querySelectorAll("[data-legend]") ?? [])].filter((legend) =>
    chart.closest(legend.getAttribute("data-legend") || "*"),
  );
  const notes = [...new Set([...(figure?.querySelectorAll(".hint") ?? []), ...legends])].map(textOf);
  const title = caption[0]?.startsWith(name) ? caption[0] : name;
  return { title, notes: [caption.filter((part) => !title.includes(part)).join(" · "), ...notes] };
}

/** @param {Node} node */
function textOf(node) {
  return (node.textContent ?? "").replace(/\s+/g, " ").trim();
}

/** @param {string} text @param {Type} type @param {number} width */
function wrapped(text, type, width) {
  const pen = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  pen.font = `${type.weight} ${type.size}px ${FONT}`;
  /** @type {string[]} */
  const lines = [];
  for (const word of text.split(" ").filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && pen.measureText(longer).width <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
