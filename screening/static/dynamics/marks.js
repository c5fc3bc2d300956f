// Placing the stages on the rhythmogram. The fields hold the marks; a click only fills the one that is being placed.

const SVG = "http://www.w3.org/2000/svg";
const frame = JSON.parse(document.getElementById("chart-frame").textContent);
const chart = document.querySelector("#stage-chart svg");
const fields = [...document.querySelectorAll("[data-mark]")];
const layer = chart.appendChild(document.createElementNS(SVG, "g"));
const secondsPerUnit = (frame.to_s - frame.from_s) / (frame.right - frame.left);
const storageKey = `marks.${location.pathname}.${document.getElementById("protocol").value}`;
let placing;

const secondsOf = (text) => text.replace(",", ".").split(":").reduce((sum, part) => 60 * sum + parseFloat(part), 0);

function written(seconds) {
  const tenths = Math.round(10 * seconds);
  const rest = ((tenths % 600) / 10).toLocaleString(document.documentElement.lang, { minimumIntegerDigits: 2, minimumFractionDigits: 1 });
  return `${Math.floor(tenths / 600)}:${rest}`;
}

function place(field) {
  placing = field;
  for (const each of fields) each.classList.toggle("placing", each === field);
}

function add(name, attributes) {
  const element = layer.appendChild(document.createElementNS(SVG, name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

function draw() {
  layer.replaceChildren();
  fields.forEach((field, number) => {
    const x = frame.left + (secondsOf(field.value) - frame.from_s) / secondsPerUnit;
    if (!(x >= frame.left && x <= frame.right)) return;
    add("path", { d: `M${x} 4V${frame.bottom}` });
    add("text", { x: x + 4, y: 14 + 14 * (number % 2) }).textContent = field.labels[0].textContent;
  });
}

chart.addEventListener("click", ({ clientX, clientY }) => {
  const { x } = new DOMPoint(clientX, clientY).matrixTransform(chart.getScreenCTM().inverse());
  if (x < frame.left || x > frame.right) return;
  placing.value = written(frame.from_s + (x - frame.left) * secondsPerUnit);
  place(fields.find((field) => !field.value) ?? placing);
  draw();
});
for (const field of fields) {
  field.addEventListener("focus", () => place(field));
  field.addEventListener("input", draw);
}

// Another range is another page, and the marks placed so far go with it.
document.getElementById("view").addEventListener("submit", () => {
  sessionStorage.setItem(storageKey, JSON.stringify(fields.map((field) => field.value)));
});
JSON.parse(sessionStorage.getItem(storageKey))?.forEach((value, number) => (fields[number].value = value));
sessionStorage.removeItem(storageKey);

layer.classList.add("mark");
place(fields.find((field) => !field.value) ?? fields[0]);
draw();
