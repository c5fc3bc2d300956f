// The card asks for a guardian as soon as a minor's date of birth is typed. A guardian who is entered is never hidden.

const section = /** @type {HTMLElement} */ (document.getElementById("guardian"));
const born = /** @type {HTMLInputElement} */ (document.querySelector("[name=birth_date]"));

function update() {
  const [, day, month, year] = born.value.trim().match(/^(\d\d?)\D(\d\d?)\D(\d{4})$/) ?? [];
  const date = year ? `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}` : born.value.trim();
  if (!/^\d{4}-\d\d-\d\d$/.test(date)) return;
  const isEntered = [...section.querySelectorAll("input")].some((input) => input.value);
  section.hidden = date <= (section.dataset.adultsBornBy ?? "") && !isEntered;
}

for (const type of ["input", "change"]) born.addEventListener(type, update);
window.addEventListener("pageshow", update);
