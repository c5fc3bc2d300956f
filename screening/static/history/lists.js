// A list's filter applies as soon as it changes, and its print button opens the browser's dialogue.

for (const form of document.querySelectorAll("[data-submit-on-change]")) {
  // A date that is being typed changes at every digit, so it waits for Enter or for the focus to leave.
  let typing = false;
  form.addEventListener("keydown", ({ key, target }) => {
    typing = target.type === "date";
    if (key === "Enter") form.requestSubmit();
  });
  form.addEventListener("pointerdown", () => (typing = false));
  form.addEventListener("change", () => typing || form.requestSubmit());
  form.addEventListener("focusout", ({ target }) => {
    if (target.type === "date" && target.value !== target.defaultValue) form.requestSubmit();
  });
}

document.querySelector("[data-print]")?.addEventListener("click", () => window.print());
