// Synchronization on the monitor. The server works in steps of ten seconds, and draws the panel.

import { part, urls } from "../live/page.js";
import { get } from "../live/server.js";

const EVERY_MS = 10_000;

export function watchPhases(recording) {
  recording.device?.link.change?.(`${urls.simulated}?scene=rest`);
  refresh(recording.url);
}

async function refresh(url) {
  const answer = await get(`${url}phases/`).catch(() => undefined);
  if (answer) Object.assign(part("phases"), { innerHTML: answer.html, hidden: false });
  setTimeout(() => refresh(url), EVERY_MS);
}
