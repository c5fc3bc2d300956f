// What outlasts a reload. Local storage is written at once, so it also works while the page is being closed.
// Where it is full or forbidden, recording goes on from memory.

const PREFIX = "ritmscreen.";

function tolerantly(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export const load = (key) => tolerantly(() => JSON.parse(localStorage.getItem(PREFIX + key))) ?? undefined;
export const save = (key, value) => tolerantly(() => localStorage.setItem(PREFIX + key, JSON.stringify(value)));
export const forget = (key) => tolerantly(() => localStorage.removeItem(PREFIX + key));

// The rest of each key that starts so.
export const keysUnder = (start) =>
  (tolerantly(() => Object.keys(localStorage)) ?? [])
    .filter((key) => key.startsWith(PREFIX + start))
    .map((key) => key.slice((PREFIX + start).length));
