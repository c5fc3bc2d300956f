// Leading the operator through a test. The server keeps the timetable; the page runs it by the recording's own clock,
// so that a manoeuvre ends on time even while the server does not answer.

import { clock } from "../live/charts.js";
import { part, urls, write } from "../live/page.js";
import { get, postForm } from "../live/server.js";

const TICK_MS = 100;
const REFRESH_MS = 3000;
const SPARE_S = 6;

export class Guide {
  #state;
  #stopped = false;
  #writes = 0;

  constructor(recording) {
    Object.assign(this, { recording, url: `${recording.url}test/`, words: part("guide").dataset });
    part("monitor").classList.add("guided");
    part("guide").hidden = false;
    part("guide-go").addEventListener("click", () => this.#goOn());
    part("abort").addEventListener("click", () => this.#abort());
    setInterval(() => this.#show(), TICK_MS);
    setInterval(() => this.#refresh(), REFRESH_MS);
    this.#refresh();
    if (recording.unsentAbort) this.#abort();
  }

  get #seconds() {
    return this.recording.now() / 1000;
  }

  get #stage() {
    const { stages } = this.#state;
    return stages.find(({ end_s }) => end_s === null || this.#seconds < end_s) ?? stages.at(-1);
  }

  // Another window may be leading the same test. An answer that a press has overtaken is dropped.
  async #refresh() {
    const writes = this.#writes;
    const state = await get(this.url).catch(() => undefined);
    if (state && writes === this.#writes) this.#take(state);
  }

  #take(state) {
    if (!this.#state) {
      part("guide-name").textContent = state.name;
      part("guide-stages").append(...state.stages.map(({ name }) => Object.assign(document.createElement("li"), { textContent: name })));
    }
    this.#state = state;
    if (state.aborted) this.#stop();
    this.#show();
  }

  async #goOn() {
    const [button, stage] = [part("guide-go"), this.#stage];
    button.disabled = true;
    try {
      const state = await postForm(`${this.url}next/`, { stage: stage.key, at_s: this.#seconds });
      this.#writes++;
      this.#take(state);
      part("guide-problem").hidden = true;
      if (stage.end_s === null && !state.aborted) await this.recording.device?.link.change?.(`${urls.simulated}?scene=${state.protocol}`);
    } catch (error) {
      part("guide-problem").hidden = false;
      write(part("guide-problem"), error.kind === "refused" ? error.message : this.words.offline);
    } finally {
      button.disabled = false;
    }
  }

  // The prompt changes and the device stops at once. The reason waits in the browser until the server has it.
  #abort() {
    this.recording.keepAbort(part("abort-reason").value);
    part("abort-reason").value = this.recording.unsentAbort.reason;
    this.aborting = true;
    this.#show();
    this.#stop();
  }

  #stop() {
    if (!this.#stopped) this.recording.stop();
    this.#stopped = true;
  }

  #show() {
    if (this.aborting || this.#state?.aborted) {
      write(part("guide-prompt"), this.words.stopped);
      write(part("guide-next"), this.#state?.aborted ?? "");
      for (const id of ["guide-go", "guide-timer", "pacer"]) part(id).hidden = true;
      part("abort").disabled = part("abort-reason").disabled = true;
    } else if (this.#state) {
      this.#showStage(this.#stage, this.#seconds);
    }
  }

  #showStage(stage, now) {
    const { stages, ready_s } = this.#state;
    const [number, words] = [stages.indexOf(stage), this.words];
    const [next, waiting] = [stages[number + 1], stage.end_s === null];
    const ready = waiting && now >= ready_s;
    [...part("guide-stages").children].forEach((item, at) => (item.ariaCurrent = at === number ? "step" : "false"));
    write(part("guide-prompt"), ready ? words.ready : number === 0 && !waiting ? words.getReady : stage.prompt);
    write(part("guide-next"), next ? `${words.next} ${next.prompt}` : "");
    write(part("guide-timer"), clock(Math.max(0, Math.ceil((stage.end_s ?? ready_s) - now))));
    write(part("guide-go"), waiting ? words.begin : words.end);
    part("guide-go").hidden = !(ready || stage.open_ended);
    this.#pace(stage, now);
    if (!next && now >= stage.end_s + SPARE_S) this.#stop();
  }

  #pace({ breaths_per_minute, start_s }, now) {
    const pacer = part("pacer");
    pacer.hidden = !breaths_per_minute;
    if (!breaths_per_minute) return;
    const phase = (((now - start_s) * breaths_per_minute) / 60) % 1;
    pacer.firstElementChild.style.scale = 0.65 - 0.35 * Math.cos(2 * Math.PI * phase);
    write(pacer.lastElementChild, phase < 0.5 ? this.words.inhale : this.words.exhale);
  }
}
