// Sends the chosen files in small groups, which keeps each request within the server's limits and shows progress.

const GROUP = 40;
const form = document.getElementById("bulk");
const [input, bar, problem] = ["[type=file]", "progress", "[role=alert]:last-child"].map((part) => form.querySelector(part));
const stem = (file) => file.name.replace(/\.[^.]*$/, "");

// The files of one WFDB record share a stem, and must travel together.
function* groups(files) {
  let group = [];
  for (const file of files.toSorted((one, other) => stem(one).localeCompare(stem(other)))) {
    if (group.length >= GROUP && stem(file) !== stem(group.at(-1))) yield group.splice(0);
    group.push(file);
  }
  yield group;
}

async function send(group) {
  const body = new FormData(form);
  body.delete(input.name);
  for (const file of group) body.append(input.name, file);
  return fetch(form.action, { method: "POST", body });
}

input.addEventListener("change", async () => {
  if (!input.files.length || !form.reportValidity()) return;
  const files = [...input.files];
  Object.assign(bar, { hidden: false, max: files.length, value: 0 });
  for (const group of groups(files)) {
    const answer = await send(group).catch(() => null);
    if (!answer?.ok || new URL(answer.url).pathname !== location.pathname) {
      const page = new DOMParser().parseFromString((await answer?.text()) ?? "", "text/html");
      const said = page.querySelector("#bulk .field .error")?.textContent;
      Object.assign(problem, { hidden: false, textContent: said ?? form.dataset.failed });
      input.value = "";
      return;
    }
    bar.value += group.length;
  }
  location.assign(location.pathname);
});
