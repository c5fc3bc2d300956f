// What every page needs beside htmx.

import "./days.js";
import "./extra_fields.js";

const lost = document.getElementById("connection-lost");
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) lost.hidden = true;
});
const unanswered = lost.textContent;
for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(failure, ({ detail: { xhr } }) => {
    const saysWhy = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
    Object.assign(lost, { hidden: false, textContent: saysWhy ? xhr.responseText : unanswered });
  });
}

// A file past the limit is refused here, before minutes are spent sending it.
document.addEventListener(
  "change",
  (event) => {
    const input = event.target;
    if (!input.dataset.limit) return;
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const tooLarge = size > Number(input.dataset.limit);
    input.setCustomValidity(tooLarge ? input.dataset.tooLarge : "");
    if (tooLarge) {
      event.stopPropagation();
      input.reportValidity();
    }
  },
  { capture: true },
);

document.addEventListener("htmx:xhr:progress", ({ detail }) => {
  const bar = document.getElementById("file-progress");
  if (bar && detail.lengthComputable) bar.value = detail.loaded / detail.total;
});

for (const input of document.querySelectorAll("[data-select-on-focus]")) {
  input.addEventListener("focus", () => input.select());
  if (input === document.activeElement) input.select();
}

document.addEventListener("change", ({ target }) => {
  // A browser's own file field speaks the browser's language, so it is drawn over.
  const fileName = target.files && target.parentElement.querySelector("[data-file-name]");
  if (fileName) fileName.textContent = target.files[0]?.name ?? "—";
  if (target.closest("[data-submits]")) target.form.requestSubmit();
  if (target.dataset.ticks) {
    for (const box of target.form.querySelectorAll(`[name=${target.dataset.ticks}]:enabled`)) box.checked = target.checked;
  }
});

document.addEventListener("htmx:beforeRequest", (event) => {
  if (event.target.matches("[data-quiet-while-focused]:focus-within")) event.preventDefault();
});

// A table that is wider than its place must be scrollable from the keyboard.
const widths = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    else target.removeAttribute("tabindex");
  }
});
const watchWidths = () => document.querySelectorAll(".scrolls, .flush").forEach((box) => widths.observe(box));
document.addEventListener("htmx:afterSettle", watchWidths);
watchWidths();

// Typed text outlasts a visit to another page, a language switch and a lapsed sign-in. It stays in this tab alone,
// under a key that names its author and its patient, until the server has it or the user signs out.
const KEPT = "typed ";
for (const { dataset } of document.querySelectorAll("[data-forgets]")) sessionStorage.removeItem(KEPT + dataset.forgets);
for (const form of document.querySelectorAll("form[data-keeps]")) {
  const key = KEPT + form.dataset.keeps;
  const fields = [...form.querySelectorAll("textarea, input[type=text]")];
  const choices = [...form.querySelectorAll("input[type=radio]")];
  const kept = JSON.parse(sessionStorage.getItem(key)) ?? {};
  for (const field of fields.filter(({ name }) => name in kept)) {
    field.value = kept[field.name];
    if (field.value !== field.defaultValue) form.closest("details")?.setAttribute("open", "");
  }
  for (const choice of choices) if (kept[choice.name] === choice.value) choice.checked = true;
  form.addEventListener("input", () => {
    const filled = [...fields, ...choices.filter(({ checked }) => checked)];
    sessionStorage.setItem(key, JSON.stringify(Object.fromEntries(filled.map(({ name, value }) => [name, value]))));
  });
}
// Sorting a list loads its form anew, which must not tick again what the user has unticked.
for (const form of document.querySelectorAll("form:has([data-ticks])")) {
  const boxes = [...form.querySelectorAll("tbody [type=checkbox]")];
  const unticked = new Set(JSON.parse(sessionStorage.getItem(`${KEPT}unticked`)));
  sessionStorage.removeItem(`${KEPT}unticked`);
  for (const box of boxes) if (unticked.has(box.value)) box.checked = false;
  form.querySelector("thead").addEventListener("click", ({ target }) => {
    for (const box of boxes) unticked[box.checked ? "delete" : "add"](box.value);
    if (target.closest("a")) sessionStorage.setItem(`${KEPT}unticked`, JSON.stringify([...unticked]));
  });
}
document.querySelector("[data-signs-out]")?.addEventListener("submit", () => {
  for (const key of Object.keys(sessionStorage)) if (key.startsWith(KEPT)) sessionStorage.removeItem(key);
});

// The second click of a double click sends nothing: it could cost the sign-in that the first one brings.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("form[method=post] button:not([type=button])")) event.preventDefault();
});
