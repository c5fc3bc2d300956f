// Adds a row for one more identifier. Without this script, each saving of the card offers one empty row.

const button = /** @type {HTMLButtonElement} */ (document.getElementById("add-identifier"));

button.hidden = false;
button.addEventListener("click", () => {
  const rows = document.querySelectorAll("[data-other-identifier]");
  const last = rows[rows.length - 1];
  const row = /** @type {HTMLElement} */ (last.cloneNode(true));
  const renumbered = (/** @type {string} */ name) => name.replace(/\d+/, (number) => String(Number(number) + 1));
  for (const error of row.querySelectorAll(".error")) error.remove();
  for (const field of row.querySelectorAll(".invalid")) field.classList.remove("invalid");
  for (const label of row.querySelectorAll("label")) label.htmlFor = renumbered(label.htmlFor);
  for (const input of row.querySelectorAll("input")) {
    Object.assign(input, { id: renumbered(input.id), name: renumbered(input.name), value: "" });
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
  last.after(row);
  row.querySelector("input")?.focus();
});
