// Puts a saved phrase into a physician's text: on a click, or on Tab after its shortcut.

/**
 * Replaces a range of the text with the phrase, set off by spaces, and leaves the caret after it.
 * @param {HTMLTextAreaElement} field
 * @param {string} phrase
 * @param {number} start
 * @param {number} end
 */
function insert(field, phrase, start, end) {
  const before = /\S/.test(field.value.charAt(start - 1)) ? " " : "";
  const after = /\s/.test(field.value.charAt(end)) ? "" : " ";
  field.focus();
  field.setRangeText(before + phrase + after, start, end, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

for (const list of document.querySelectorAll("div[data-phrases-for]")) {
  const field = document.getElementById(list.getAttribute("data-phrases-for") ?? "");
  if (!(field instanceof HTMLTextAreaElement)) continue;
  const buttons = [...list.querySelectorAll("button")];
  // A browser puts the caret of an untouched field before its text.
  field.setSelectionRange(field.value.length, field.value.length);
  for (const button of buttons) {
    button.addEventListener("click", (event) => {
      if (event.detail < 2) insert(field, button.value, field.selectionEnd, field.selectionEnd);
    });
  }
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Tab" || event.shiftKey || !list.getClientRects().length) return;
    const end = field.selectionEnd;
    const word = field.value.slice(0, end).match(/\S+$/)?.[0];
    const button = word && buttons.find(({ dataset }) => dataset.shortcut === word.toLowerCase());
    if (!word || !button) return;
    event.preventDefault();
    insert(field, button.value, end - word.length, end);
  });
}
