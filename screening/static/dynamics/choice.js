// The start form's choice of a test. It is never remembered, and each test's contraindications are confirmed anew.

const choice = document.getElementById("test");

function show() {
  for (const list of document.querySelectorAll("[data-test]")) list.hidden = list.disabled = list.dataset.test !== choice.value;
  choice.form.elements.length_s.closest(".field").hidden = Boolean(choice.value);
}

if (choice) {
  choice.addEventListener("change", show);
  for (const box of choice.form.querySelectorAll("[name=cleared]")) box.checked = false;
  show();
}
