// Sends a folder in parts, each within the server's limits, and then the form itself with the manifest.

import { parts } from "./parts.js";

const form = /** @type {HTMLFormElement} */ (document.getElementById("sending"));
const inputs = [.../** @type {NodeListOf<HTMLInputElement>} */ (form.querySelectorAll("[data-recordings]"))];
const bar = /** @type {HTMLProgressElement} */ (form.querySelector("progress"));
const problem = /** @type {HTMLElement} */ (form.querySelector("[data-problem]"));
const button = /** @type {HTMLButtonElement} */ (form.querySelector("button"));

/** @param {File} file */
const pathOf = (file) => file.webkitRelativePath || file.name;

/**
 * Returns the address that takes the next part.
 * @param {File[]} part
 */
async function send(part) {
  const body = new FormData();
  body.set("csrfmiddlewaretoken", String(new FormData(form).get("csrfmiddlewaretoken")));
  body.set("more", "1");
  body.set("paths", JSON.stringify(part.map(pathOf)));
  for (const file of part) body.append("files", file);
  const answer = await fetch(form.action, { method: "POST", body }).catch(() => null);
  if (answer?.headers.get("Content-Type")?.startsWith("text/plain")) throw new Error(await answer.text());
  const said = await answer?.json().catch(() => null);
  if (!said?.next) throw new Error(said?.error ?? form.dataset.failed);
  return said.next;
}

for (const input of inputs) {
  input.addEventListener("change", () => {
    const [first, ...others] = input.files ?? [];
    const chosen = input.parentElement?.querySelector("[data-chosen]");
    const name = first ? pathOf(first).split("/")[0] : "";
    if (chosen) chosen.textContent = others.length ? `${name} (${others.length + 1})` : name;
  });
}

form.addEventListener("submit", async (event) => {
  const files = inputs.flatMap((input) => [...(input.files ?? [])]);
  if (!files.length) return;
  event.preventDefault();
  Object.assign(bar, { hidden: false, max: files.length });
  bar.removeAttribute("value");
  [button.disabled, problem.hidden] = [true, true];
  try {
    const tooLarge = files.find((file) => file.size > Number(form.dataset.largest));
    if (tooLarge) throw new Error(`${pathOf(tooLarge)}: ${form.dataset.tooLarge}`);
    for (const part of parts(files, pathOf)) {
      // After a lost connection the same button goes on with the same import.
      form.action = await send(part);
      bar.value += part.length;
    }
  } catch (error) {
    Object.assign(problem, { hidden: false, textContent: /** @type {Error} */ (error).message });
    [button.disabled, bar.hidden] = [false, true];
    return;
  }
  for (const input of inputs) input.value = "";
  form.submit();
});

// Going back shows the page as it was left.
addEventListener("pageshow", ({ persisted }) => {
  if (persisted) location.reload();
});
