// The ECG or pulse wave around the selected beat, with a cursor for placing a beat.

import { clamp, clock } from "./series.js";
import { Surface } from "./surface.js";

const AROUND_S = 3;

export class WavePanel {
  constructor(canvas, redraw, onFailure) {
    Object.assign(this, { redraw, onFailure, samples: [] });
    this.surface = new Surface(canvas, { left: 56, right: 14, top: 10, bottom: 34 });
    this.surface.onDrag(() => ({ move: (event) => this.place(this.surface.timeAt(event)) }));
    canvas.addEventListener("keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      this.place(this.cursor + direction * (event.shiftKey ? 0.04 : 0.004));
    });
  }

  place(time) {
    this.cursor = clamp(time, this.centre - AROUND_S, this.centre + AROUND_S);
    this.redraw();
  }

  async centreOn(time) {
    if (time === this.centre) return;
    this.centre = this.cursor = time;
    this.request?.abort();
    const { signal } = (this.request = new AbortController());
    try {
      const answer = await fetch(`${this.surface.canvas.dataset.url}?at=${time}`, { signal });
      const { start_s: start, rate, samples } = await answer.json();
      Object.assign(this, { start, rate, samples });
      this.redraw();
    } catch {
      if (!signal.aborted) this.onFailure();
    }
  }

  draw({ series, cursor }) {
    this.centreOn(series.times[cursor]);
    const { surface, samples } = this;
    surface.begin(this.centre - AROUND_S, this.centre + AROUND_S);
    const { top, bottom } = surface;
    const upright = (name, width, time) => surface.rule(name, width, surface.x(time), top, surface.x(time), bottom);
    surface.timeAxis((time) => (time < 0 ? "" : clock(time)));
    for (let at = series.after(surface.from); series.times[at] <= surface.to; at++) {
      upright("accent-mid", at === cursor ? 4 : 1, series.times[at]);
    }
    const known = samples.filter((value) => value !== null);
    const low = known.reduce((a, b) => Math.min(a, b), Infinity);
    const high = known.reduce((a, b) => Math.max(a, b), -Infinity);
    surface.stroke("accent", 1.3, (pen) => {
      samples.forEach((value, at) => {
        const time = this.start + at / this.rate;
        if (value === null || time < surface.from || time > surface.to) return;
        const point = [surface.x(time), bottom - 4 - ((value - low) / (high - low || 1)) * (bottom - top - 8)];
        if (samples[at - 1] === null) pen.moveTo(...point);
        else pen.lineTo(...point);
      });
    });
    surface.pen.setLineDash([4, 3]);
    upright("ink", 1.5, this.cursor);
  }
}
