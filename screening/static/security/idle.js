// Typing counts as activity, and a page whose sign-in has lapsed leaves the screen.

const { url, token, address } = document.getElementById("idle").dataset;
const EVERY_MS = 60_000;
let active = false;

// A page that answers a form may have an address of its own. A reload and Back then open that, and send nothing.
if (address) history.replaceState(null, "", address);

for (const kind of ["keydown", "pointerdown", "wheel"]) {
  document.addEventListener(kind, () => (active = true), { capture: true, passive: true });
}

async function ask() {
  // The cookie comes first, since signing in again in another tab changes the token.
  const current = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? token;
  const options = active ? { method: "POST", headers: { "X-CSRFToken": current } } : {};
  active = false;
  try {
    const answer = await (await fetch(url, options)).json();
    // Not reload(), which would send a form again.
    if (answer.seconds_left <= 0) location.replace(location.pathname + location.search);
  } catch {
    // The server is away. The page may hold a recording that is still to be sent, so it stays.
  }
}

setInterval(ask, EVERY_MS);
