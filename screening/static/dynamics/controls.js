// A slider shows its value, and the choice of a protocol opens that protocol's form.

document.addEventListener("input", ({ target }) => {
  const output = target.type === "range" && document.querySelector(`output[for="${target.id}"]`);
  if (output) output.value = target.value;
});
document.addEventListener("change", ({ target }) => "submits" in target.dataset && target.form.requestSubmit());
