// One tab of a browser sends a recording: the one that holds its lock. A page that has gone may hold it a moment longer.

import { Outbox } from "./outbox.js";

// Without HTTPS a browser has no locks, and no device either but the demo's.
const withLock = (id, options, work) => navigator.locks?.request(`ritmscreen.${id}`, options, work) ?? work(true);

// Whether the lock came within `patienceMs`. It is held until the page goes.
export function claim(id, patienceMs) {
  const options = patienceMs ? { signal: AbortSignal.timeout(patienceMs) } : { ifAvailable: true };
  return new Promise((tell) => {
    const hold = async (lock) => {
      tell(Boolean(lock));
      if (lock) await new Promise(() => {});
    };
    withLock(id, options, hold).catch(() => tell(false));
  });
}

// Send what closed tabs have left behind of other recordings.
export function rescue(urlOf, exceptId) {
  for (const id of Outbox.recordingsWithChunks()) {
    if (id === exceptId) continue;
    withLock(id, {}, async () => {
      const outbox = new Outbox(id, `${urlOf(id)}chunks/`);
      try {
        while (outbox.waiting.length) await outbox.send();
      } catch (error) {
        if (error.kind === "refused") outbox.clear();
      }
    });
  }
}
