// Everything on the monitor that comes from the server's updates.

import { clock, figure, Histogram, Rhythmogram, TrendChart, WaveChart } from "./charts.js";
import { part } from "./page.js";

const SAMPLES_KEPT = 3000;
const UPDATES_KEPT = 50;
const WAVE_DELAY_S = 1;
const FRAME_MS = 30;
const KEEP_STILL_FOR_S = 2;

export class Display {
  latest;
  #beats = [];
  #leftOut = new Set();
  #trend = [];
  #recent = [];
  #samples = [];
  #unplayed = 0;
  #next = 0;
  #movedAt = -Infinity;
  #stale = true;
  #current = true;

  constructor(setup, facts, marks) {
    Object.assign(this, { setup, facts, marks, window: facts.window });
    part("wave-card").hidden = part("spo2-tile").hidden = !setup.devices.protocols[facts.protocol].has_wave;
    this.wave = new WaveChart(part("live-wave"));
    this.rhythmogram = new Rhythmogram(part("live-rhythmogram"));
    this.histogram = new Histogram(part("live-histogram"));
    this.trends = [...document.querySelectorAll("canvas[data-trend]")].map((canvas) => new TrendChart(canvas));
    part("remaining").textContent = clock(facts.length_s);
    addEventListener("resize", () => this.redraw());
    requestAnimationFrame((time) => this.#animate(time, time));
  }

  // The state of the signal. A movement is brief, so it is held for long enough to be read.
  get contact() {
    const { contact, elapsed_s } = this.latest ?? { contact: "searching" };
    return contact === "good" && elapsed_s - this.#movedAt < KEEP_STILL_FOR_S ? "moving" : contact;
  }

  redraw() {
    this.#stale = true;
  }

  // A pulse that is no longer being measured must not stay on show.
  setCurrent(current) {
    if (current === this.#current) return;
    this.#current = current;
    this.#write();
  }

  take({ history, updates = [], next }) {
    if (history) this.#restore(history, next);
    // A history may have been overtaken by the latest updates on its way.
    for (const update of history ? this.#recent : updates) if (update.number >= this.#next) this.#add(update);
    this.#recent = [...this.#recent, ...updates].slice(-UPDATES_KEPT);
    this.#write();
    this.redraw();
  }

  #restore({ window, beats, trend, updates, marks }, next) {
    this.window = window;
    this.#beats = beats.map(beatOf);
    this.#trend = trend;
    this.#leftOut = new Set(trend.at(-1)?.left_out);
    this.#samples = updates.flatMap((update) => update.wave);
    this.#next = next;
    this.latest = updates.at(-1) ?? this.latest;
    this.marks.merge(marks);
  }

  #add(update) {
    this.latest = update;
    this.#next = update.number + 1;
    this.#samples = [...this.#samples, ...update.wave].slice(-SAMPLES_KEPT);
    this.#unplayed += update.wave.length;
    this.#beats.push(...update.beats.map(beatOf));
    if (update.contact === "moving") this.#movedAt = update.elapsed_s;
    if (!update.sliding) return;
    this.#trend.push(update.sliding);
    for (const number of this.#leftOut) if (number >= this.#beats.length - this.window) this.#leftOut.delete(number);
    for (const number of update.sliding.left_out) this.#leftOut.add(number);
  }

  #write() {
    if (!this.latest) return;
    const { settling_s, remaining_s, restarted, rate } = this.latest;
    const { pulse, spo2 } = this.#current ? this.latest : {};
    part("remaining").textContent = clock(Math.ceil(settling_s || remaining_s));
    part("settling-label").hidden = !settling_s;
    part("remaining-label").hidden = Boolean(settling_s);
    part("progress").value = 1 - remaining_s / this.facts.length_s;
    part("restarted").hidden = !restarted;
    part("pulse").textContent = figure(pulse);
    part("spo2").textContent = figure(spo2);
    part("low-spo2").hidden = !spo2 || spo2 >= this.setup.low_spo2;
    part("rate").hidden = !rate;
    part("rate").firstElementChild.textContent = figure(rate, 1);
    const recent = this.#beats.slice(-this.window);
    const total = recent.reduce((sum, beat) => sum + beat.ms + beat.gap, 0);
    const clean = recent.reduce((sum, beat) => sum + (beat.poor ? 0 : beat.ms), 0);
    part("clean").textContent = figure(total && this.#current ? (100 * clean) / total : null);
    part("beat-count").textContent = this.#beats.length;
    const indices = this.#trend.at(-1)?.indices ?? {};
    for (const cell of document.querySelectorAll("[data-index]")) {
      cell.textContent = figure(indices[cell.dataset.index], Number(cell.dataset.precision));
    }
    part("filling").hidden = this.#beats.length >= this.window;
  }

  // Samples come a few times a second and are let out evenly.
  #animate(time, before) {
    if (time - before < FRAME_MS) return requestAnimationFrame((next) => this.#animate(next, before));
    const rate = this.latest?.rate ?? 0;
    if (this.#unplayed || this.#stale) {
      this.#unplayed = Math.max(0, Math.min(this.#unplayed - (rate * (time - before)) / 1000, WAVE_DELAY_S * rate));
      this.wave.draw(this.#samples.slice(0, this.#samples.length - Math.round(this.#unplayed)), rate || 1);
    }
    if (this.#stale) this.#drawCharts();
    this.#stale = false;
    requestAnimationFrame((next) => this.#animate(next, time));
  }

  #drawCharts() {
    const timeline = { elapsed: this.latest?.elapsed_s ?? 0, settling: this.facts.settling_s, marks: this.marks.all };
    this.rhythmogram.draw(timeline, this.#beats, this.#leftOut, this.window);
    const first = Math.max(0, this.#beats.length - this.window);
    const normal = this.#beats.slice(first).filter((_, place) => !this.#leftOut.has(first + place));
    this.histogram.draw(normal.map((beat) => beat.ms), this.setup.bin_ms);
    for (const chart of this.trends) {
      chart.draw(timeline, this.#trend.map(({ time_s, indices }) => [time_s, indices[chart.canvas.dataset.trend]]));
    }
  }
}

const beatOf = ([time, ms, gap, poor]) => ({ time, ms, gap, poor });
