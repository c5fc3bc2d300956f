// The page's parts and sentences, which the template supplies.

import { DeviceError } from "./connecting.js";
import { ServerError } from "./server.js";

export const part = (id) => document.getElementById(id);
export const setup = JSON.parse(part("live-setup").textContent);
export const urls = part("live").dataset;
export const urlOf = (id) => urls.recording.replace(/[0-]{36}/, id);
export const phrase = (name) => part("phrases").content.querySelector(`[data-phrase="${name}"]`).textContent;

// A screen reader announces every write, so an unchanged text is not written again.
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function showProblem(error) {
  const box = part("problem");
  box.hidden = !error;
  if (!error) return;
  if (!(error instanceof DeviceError || error instanceof ServerError)) throw error;
  const explained = error.kind === "refused" && error.message !== error.kind;
  const text = explained ? error.message : phrase(error.phrase ?? `start-${error.kind}`);
  box.firstElementChild.textContent = text.replace("{device}", error.device);
  Object.assign(box.querySelector("a"), { hidden: !error.link, href: error.link ?? "" });
}
