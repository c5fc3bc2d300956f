// Each choice that is typed gets its tick box for "not usual" at once.

const lines = /** @type {HTMLTextAreaElement} */ (document.querySelector("[name=choice_lines]"));
const list = /** @type {HTMLElement} */ (document.getElementById("id_unusual_choices"));

function redraw() {
  const boxes = [...list.querySelectorAll("input")];
  const typed = lines.value.split("\n").map((line) => line.trim().replace(/\s+/g, " "));
  const choices = [...new Set(typed.filter(Boolean))];
  const rows = choices.map((value, index) => {
    // A line that is being reworded keeps its tick.
    const before = boxes.find((box) => box.value === value) ?? (boxes.length === choices.length ? boxes[index] : null);
    const label = document.createElement("label");
    const settings = { type: "checkbox", name: "unusual_choices", value, checked: Boolean(before?.checked) };
    label.append(Object.assign(document.createElement("input"), settings), ` ${value}`);
    return label;
  });
  list.replaceChildren(...rows);
}

lines.addEventListener("input", redraw);
