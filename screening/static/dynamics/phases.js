// Synchronization on the monitor. The server works in steps of ten seconds, and draws the panel.

import { part, urls } from "../live/page.js";
import { get } from "../live/server.js";

const EVERY_MS = 10_000;

// The demo's device is given a wave that has the slow rhythms.
export const playRest = (device) => device.link.change?.(`${urls.simulated}?scene=rest`);

export const watchPhases = (recording) => refresh(recording.url);

async function refresh(url) {
  const answer = await get(`${url}phases/`).catch(() => undefined);
  if (answer) Object.assign(part("phases"), { innerHTML: answer.html, hidden: false });
  setTimeout(() => refresh(url), EVERY_MS);
}
