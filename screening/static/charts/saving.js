// Gives every chart on the page, also one that arrives later, a control that saves it as SVG or PNG.

import { pngOf } from "./png.js";
import { standalone } from "./standalone.js";

const CHARTS = "main :is(svg[role=img]:not([data-indicator]), canvas:not([aria-hidden=true])):not(.savable > *)";
const control = /** @type {HTMLTemplateElement} */ (document.getElementById("chart-control"));

/** @param {Element} chart */
function equip(chart) {
  const frame = Object.assign(document.createElement("div"), { className: "savable" });
  const hadFocus = chart === document.activeElement;
  chart.replaceWith(frame);
  frame.append(chart, control.content.cloneNode(true));
  if (hadFocus && chart instanceof HTMLElement) chart.focus();

  const menu = /** @type {HTMLElement} */ (frame.lastElementChild);
  const [opener, ...formats] = menu.querySelectorAll("button");
  opener.ariaLabel = `${opener.title}: ${chart.ariaLabel}`;
  /** @param {boolean} open */
  const show = (open) => opener.setAttribute("aria-expanded", String(open));
  opener.addEventListener("click", () => show(opener.ariaExpanded !== "true"));
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    // Safari gives a pressed button no focus, so a press within the menu also leaves it for nowhere.
    if (relatedTarget instanceof Node ? !menu.contains(relatedTarget) : !menu.matches(":hover")) show(false);
  });
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    opener.focus();
    show(false);
  });
  for (const button of formats) {
    button.addEventListener("click", () => {
      opener.focus();
      show(false);
      save(chart, button.value).catch((error) => {
        alert(control.dataset.failed);
        throw error;
      });
    });
  }
}

/** @param {Element} chart @param {string} format */
async function save(chart, format) {
  const picture = standalone(chart, control.dataset.simulated ?? "");
  const file = format === "png" ? await pngOf(picture) : new Blob([picture.markup], { type: "image/svg+xml" });
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: `${fileName(chart)}.${format}`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * The kind of chart, which is its accessible name up to any colon. What users have typed comes after that.
 * @param {Element} chart
 */
function fileName(chart) {
  const [kind] = (chart.ariaLabel ?? "").toLowerCase().split(":");
  const words = kind.match(/[\p{L}\p{N}]+/gu) ?? ["chart"];
  return words.slice(0, 8).join("-");
}

function equipAll() {
  for (const chart of document.querySelectorAll(CHARTS)) equip(chart);
}

new MutationObserver((changes) => {
  if (changes.some(({ addedNodes }) => [...addedNodes].some((node) => node instanceof Element))) equipAll();
}).observe(document.body, { childList: true, subtree: true });
equipAll();
