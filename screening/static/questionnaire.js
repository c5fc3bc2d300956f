// The questionnaire's panel sends an answer until the server has it, and never reloads the page, which may be recording.

const PAUSE_MS = 2000;
/** The number of edits made, sent with the present request, and acknowledged by the server. */
const edits = { made: 0, sent: 0, saved: 0 };
let timer = 0;
let recordingId = "";

/** @param {string} selector @returns {HTMLElement | null} */
const find = (selector) => document.querySelector(`#questionnaire ${selector}`);
const isUnsaved = () => edits.saved < edits.made && Boolean(find("form"));

function sendSoon() {
  clearTimeout(timer);
  timer = setTimeout(() => find("form")?.dispatchEvent(new Event("change")), PAUSE_MS);
}

/** @param {string} name @param {(event: CustomEvent, isSaving: boolean) => void} handle */
function onPanel(name, handle) {
  document.body.addEventListener(name, (given) => {
    const event = /** @type {CustomEvent} */ (given);
    if (!(event.target instanceof Element && event.target.closest("#questionnaire"))) return;
    handle(event, (event.detail?.requestConfig ?? event.detail)?.verb === "post");
  });
}

/** @param {boolean} isSignedOut */
function tryAgain(isSignedOut) {
  find("#questionnaire-saved")?.remove();
  find("#questionnaire-unsent")?.toggleAttribute("hidden", false);
  find("#questionnaire-unsent a")?.toggleAttribute("hidden", !isSignedOut);
  sendSoon();
}

// A number is otherwise sent only when its box is left.
onPanel("input", () => {
  edits.made++;
  find("#questionnaire-saved")?.remove();
  sendSoon();
});

onPanel("htmx:configRequest", ({ detail: { parameters } }, isSaving) => {
  if (recordingId) parameters.live = recordingId;
  if (!isSaving) return;
  // Signing in again in another tab changes the token.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
  if (token) parameters.csrfmiddlewaretoken = token;
  clearTimeout(timer);
  edits.sent = edits.made;
});

onPanel("htmx:beforeOnLoad", (event, isSaving) => {
  const { xhr } = event.detail;
  const isSignedOut = xhr.status === 403 || Boolean(xhr.getResponseHeader("HX-Refresh"));
  // A person who is gone will not come back by trying again.
  const hasFailed = isSignedOut || (xhr.status >= 400 && xhr.status !== 404);
  // The tablet's answers wait, since drawing them would wipe out what is being typed.
  if (hasFailed || (!isSaving && isUnsaved())) event.preventDefault();
  if (!isSaving) return;
  if (hasFailed) return tryAgain(isSignedOut);
  edits.saved = edits.sent;
  find("#questionnaire-unsent")?.toggleAttribute("hidden", true);
});

for (const failure of ["htmx:sendError", "htmx:timeout"]) {
  onPanel(failure, (event, isSaving) => {
    if (!isSaving) return;
    event.stopPropagation(); // The page's own notice would ask the nurse to try again herself.
    tryAgain(false);
  });
}

addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());

/** Name the recording on this page, so that a late answer goes to its examination. @param {string} id */
export function askDuring(id) {
  recordingId = id;
}

/** Resolve once every answer is saved and none is refused. Until then the panel is kept in sight. */
export async function answersSaved() {
  while (isUnsaved() || find("#questionnaire-state .error")) {
    document.getElementById("questionnaire")?.toggleAttribute("open", true);
    find("#questionnaire-state")?.scrollIntoView({ block: "nearest" });
    await new Promise((again) => setTimeout(again, 1000));
  }
}
