// The operator's numbered marks. Like chunks, they wait in the browser until the server has them.

import { postForm } from "./server.js";
import { forget, load, save } from "./storage.js";
import { clock } from "./charts.js";

export class Marks {
  all = [];
  #sending;

  constructor(list, id, url) {
    Object.assign(this, { list, url, storageKey: `marks.${id}` });
    this.unsent = load(this.storageKey) ?? {};
    this.merge(Object.values(this.unsent));
  }

  add(seconds) {
    const mark = { key: crypto.getRandomValues(new Uint32Array(2)).join("-"), at_s: seconds, comment: "" };
    this.merge([mark]);
    this.#changed(mark);
    mark.row.querySelector("input").focus();
  }

  merge(marks) {
    const added = marks.filter((mark) => !this.all.some(({ key }) => key === mark.key));
    if (!added.length) return;
    for (const mark of added) mark.row = this.#rowFor(mark);
    this.all = [...this.all, ...added].sort((a, b) => a.at_s - b.at_s);
    this.list.replaceChildren(...this.all.map((mark) => mark.row));
  }

  // Resolves with the kind of trouble, if a mark is still unsent.
  send() {
    return (this.#sending ??= this.#sendAll().finally(() => (this.#sending = undefined)));
  }

  async #sendAll() {
    for (let mark; (mark = Object.values(this.unsent)[0]); ) {
      const failure = await postForm(this.url, mark).then(() => undefined, (error) => error);
      if (failure && failure.kind !== "refused") return failure.kind;
      if (this.unsent[mark.key] === mark) delete this.unsent[mark.key];
      this.#store();
    }
  }

  #rowFor(mark) {
    const row = document.getElementById("mark-row").content.firstElementChild.cloneNode(true);
    row.querySelector("time").textContent = clock(mark.at_s);
    const input = row.querySelector("input");
    input.value = mark.comment;
    input.addEventListener("input", () => this.#changed(Object.assign(mark, { comment: input.value })));
    return row;
  }

  #changed({ key, at_s, comment }) {
    this.unsent[key] = { key, at_s, comment };
    this.#store();
  }

  #store() {
    if (Object.keys(this.unsent).length) save(this.storageKey, this.unsent);
    else forget(this.storageKey);
  }
}
