// Date fields are text, day first. Typed digits get their dots, and a button opens the browser's calendar.

const MARKS = { 2: ".", 5: ".", 10: " ", 13: ":" };

// Only what is typed at the end is helped, so that correcting and pasting work as usual.
document.addEventListener("input", ({ target, inputType, data }) => {
  if (!target.matches(".day input[name]") || inputType !== "insertText" || !/^\d$/.test(data)) return;
  const before = target.value.slice(0, -1);
  const isComplete = /^\d\d(\.\d\d)?$/.test(before) || ("withTime" in target.dataset && /^\d\d\.\d\d\.\d{4}( \d\d)?$/.test(before));
  if (isComplete && target.selectionStart === target.value.length) target.value = before + MARKS[before.length] + data;
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-calendar]")) return;
  const field = target.parentElement.querySelector("input[name]");
  const [, day, month, year, time = ""] = field.value.match(/^(\d\d)\.(\d\d)\.(\d{4})(.*)/) ?? [];
  const calendar = target.parentElement.querySelector("[type=date]") ?? document.createElement("input");
  Object.assign(calendar, { type: "date", tabIndex: -1, ariaHidden: true, value: year ? `${year}-${month}-${day}` : "" });
  calendar.onchange = (event) => {
    event.stopPropagation();
    field.value = calendar.value && calendar.value.split("-").reverse().join(".") + time;
    field.dispatchEvent(new Event("change", { bubbles: true }));
    field.focus();
  };
  target.after(calendar);
  calendar.showPicker();
});
