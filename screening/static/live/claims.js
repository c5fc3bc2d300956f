// This browser's unsent data, and their rescue on the page of a recording that has ended.

import * as server from "./server.js";
import * as storage from "./storage.js";
import { Unsent } from "./unsent.js";

export const unsent = new Unsent(server, storage, navigator.locks);

// A station that was away for long comes back to its recording's outcome, which what it still holds may change.
const { endedId, endedUrl } = document.querySelector("[data-ended-id]")?.dataset ?? {};
if (unsent.recordingIds.has(endedId)) unsent.rescue(endedId, endedUrl).then((sent) => sent && location.reload());
