// Forms with a clinic's extra fields: parts that follow a choice, and room for further answers.

/** Show each `data-follows` part only while the form's control of that name has one of its `data-shown-for` values. */
function follow() {
  for (const part of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-follows]"))) {
    const control = part.closest("form")?.elements.namedItem(part.dataset.follows ?? "");
    if (control && "value" in control) part.hidden = !part.dataset.shownFor?.split(" ").includes(String(control.value));
  }
}

document.addEventListener("change", follow);
window.addEventListener("pageshow", follow);
follow();

// The last box for a further answer is always an empty one, so Tab leads to it.
document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement && target.matches("[data-further]:last-child") && target.value)) return;
  target.after(Object.assign(target.cloneNode(), { value: "" }));
});
