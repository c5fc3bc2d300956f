// One tab of a browser sends a recording: the one that holds its lock. A page that has gone may hold it a moment longer.

import { forgetAbort, Outbox, recordingsWithAborts, sendAbort, unsentAbort } from "./outbox.js";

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

const recordingsLeftBehind = () => new Set([...Outbox.recordingsWithChunks(), ...recordingsWithAborts()]);

// Send what closed tabs have left behind of other recordings.
export function rescue(urlOf, exceptId) {
  for (const id of recordingsLeftBehind()) if (id !== exceptId) rescueOne(id, urlOf(id));
}

// Whether all of it has reached the server.
const rescueOne = (id, url) =>
  withLock(id, {}, async () => {
    const outbox = new Outbox(id, `${url}chunks/`);
    try {
      if (unsentAbort(id)) await sendAbort(id, url);
      while (outbox.waiting.length) await outbox.send();
      return true;
    } catch (error) {
      if (error.kind === "refused") {
        outbox.clear();
        forgetAbort(id);
      }
      return false;
    }
  });

// A station that was away for long comes back to its recording's outcome, which what it still holds may change.
const { endedId, endedUrl } = document.querySelector("[data-ended-id]")?.dataset ?? {};
if (recordingsLeftBehind().has(endedId)) rescueOne(endedId, endedUrl).then((sent) => sent && location.reload());
