// The monitor's charts. Each draws itself whole from what it is given.

import { colour, Surface } from "../editor/surface.js";

const MARGINS = { left: 46, right: 14, top: 14, bottom: 34 };
const WAVE_SECONDS = 8;
const SHORTEST_AXIS_S = 60;

export const figure = (value, digits = 0) =>
  value?.toLocaleString(document.documentElement.lang, {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    useGrouping: false,
  }) ?? "—";

export function clock(seconds) {
  const whole = Math.floor(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

const extremes = (values) => values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

class Chart extends Surface {
  constructor(canvas, margins = MARGINS) {
    super(canvas, margins);
  }

  y(value) {
    return this.bottom - ((value - this.low) / (this.high - this.low)) * (this.bottom - this.top);
  }

  valueAxis(low, high, leastStep) {
    const step = roundStep(Math.max(leastStep, ((high - low) * 34) / (this.bottom - this.top)));
    this.low = Math.floor(low / step) * step;
    this.high = Math.max(Math.ceil(high / step) * step, this.low + step);
    for (let value = this.low; value <= this.high; value += step) {
      this.rule("rule", 1, this.left, this.y(value), this.right, this.y(value));
      this.text(figure(value), this.left - 6, this.y(value) + 4, "right");
    }
  }

  // `points` are pairs of a time and a value; a missing value lifts the pen.
  line(points, width = 1.5) {
    this.stroke("accent", width, (pen) => {
      let down = false;
      for (const [time, value] of points) {
        if (value != null) pen[down ? "lineTo" : "moveTo"](this.x(time), this.y(value));
        down = value != null;
      }
    });
  }

  overTime({ elapsed, settling, marks }, paint) {
    this.begin(0, Math.max(SHORTEST_AXIS_S, 30 * Math.ceil(elapsed / 30)));
    if (settling) this.band(0, settling, "wash");
    paint();
    this.timeAxis(clock);
    marks.forEach(({ at_s }, place) => {
      this.rule("ink", 1, this.x(at_s), this.top, this.x(at_s), this.bottom);
      this.text(place + 1, this.x(at_s), this.top - 3, "center", "ink");
    });
  }
}

export class WaveChart extends Chart {
  constructor(canvas) {
    super(canvas, { ...MARGINS, left: 20, top: 6 });
  }

  // Samples below zero are missing.
  draw(samples, rate) {
    const shown = samples.slice(-Math.round(WAVE_SECONDS * rate));
    const [low, high] = extremes(shown.filter((sample) => sample >= 0));
    this.begin(-WAVE_SECONDS, 0);
    Object.assign(this, { low: low - 0.06 * (high - low), high: Math.max(high, low + 1) });
    this.timeAxis((seconds) => figure(seconds).replace("-", "−"));
    this.line(shown.map((sample, place) => [(place + 1 - shown.length) / rate, sample < 0 ? null : sample]), 2);
  }
}

export class Rhythmogram extends Chart {
  draw(timeline, beats, leftOut, window) {
    const normal = beats.filter((_, number) => !leftOut.has(number)).map((beat) => beat.ms);
    const [low, high] = normal.length ? extremes(normal) : [700, 1000];
    this.overTime(timeline, () => {
      if (beats.length) this.band(beats.at(-Math.min(window, beats.length)).time, beats.at(-1).time, "accent-pale");
      this.valueAxis(low - 20, high + 20, 10);
      this.line(beats.flatMap(({ time, ms, gap }, number) => [...(gap ? [[]] : []), [time, leftOut.has(number) ? null : ms]]));
      for (const { time, ms } of [...leftOut].map((number) => beats[number]).filter(Boolean)) {
        this.text("×", this.x(time), this.y(Math.min(Math.max(ms, this.low), this.high)) + 4, "center", "ink");
      }
    });
  }
}

export class TrendChart extends Chart {
  draw(timeline, points) {
    const [, high] = extremes(points.map(([, value]) => value ?? 0));
    this.overTime(timeline, () => {
      this.valueAxis(0, Math.max(high, 1), 1);
      this.line(points);
    });
  }
}

export class Histogram extends Chart {
  draw(intervals, binMs) {
    const counts = new Map();
    for (const bin of intervals.map((ms) => Math.floor(ms / binMs) * binMs)) counts.set(bin, (counts.get(bin) ?? 0) + 1);
    const [low, high] = intervals.length ? extremes(intervals) : [750, 950];
    this.begin(100 * Math.floor(low / 100 - 0.3), 100 * Math.ceil(high / 100 + 0.3));
    this.valueAxis(0, Math.max(4, ...counts.values()), 1);
    this.pen.fillStyle = colour("accent");
    for (const [bin, count] of counts) {
      const width = Math.max(1, this.x(bin + binMs) - this.x(bin) - 1);
      this.pen.fillRect(this.x(bin), this.y(count), width, this.bottom - this.y(count));
    }
    const step = roundStep(((this.to - this.from) * 50) / (this.right - this.left));
    for (let ms = Math.ceil(this.from / step) * step; ms <= this.to; ms += step) this.text(ms, this.x(ms), this.bottom + 16);
    this.rule("muted", 1, this.left, this.bottom, this.right, this.bottom);
    this.text(this.canvas.dataset.xTitle, (this.left + this.right) / 2, this.height - 3);
  }
}
