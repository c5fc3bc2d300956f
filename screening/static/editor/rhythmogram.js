// Drawing the zoomed rhythmogram and the overview of the whole record.

import { NORMAL, clamp, clock } from "./series.js";

export const FRAGMENT_BAR = 20;
const SHOWN_MS = [250, 2500];

export function drawRhythmogram(surface, { series, view, fragment, first, last, cursor }) {
  surface.begin(...view);
  const { pen, canvas, left, right, top, bottom } = surface;
  const range = [Math.max(series.after(view[0]) - 1, 0), Math.min(series.after(view[1]) + 1, series.count)];
  const { low, high, y } = scale(surface, series, range, 200);
  surface.band(...fragment, "wash");
  surface.band(...fragment, "accent", 0, FRAGMENT_BAR);
  const shown = [Math.max(surface.x(fragment[0]), left), Math.min(surface.x(fragment[1]), right)];
  if (shown[1] - shown[0] > 190) surface.text(canvas.dataset.fragment, (shown[0] + shown[1]) / 2, 14, "center", "paper");
  const half = (at) => series.intervals[at] / 2000;
  surface.band(series.times[first] - half(first), series.times[last] + half(last), "accent-pale");

  const step = [20, 50, 100, 200, 500].find((ms) => (high - low) / ms <= 9);
  for (let ms = Math.ceil(low / step) * step; ms <= high; ms += step) {
    surface.rule("rule", 1, left, y(ms), right, y(ms));
    surface.text(ms, left - 6, y(ms) + 4, "right");
  }
  surface.text(canvas.dataset.yTitle, left - 6, 14, "right");
  surface.timeAxis(clock);

  pen.beginPath();
  pen.rect(left, top - 6, right - left + 8, bottom - top + 12);
  pen.clip();
  drawIntervals(surface, series, range, y);
  for (const at of series.doubtful) surface.text("?", surface.x(series.times[at]) + 14, y(series.intervals[at]) + 5, "center", "ink");
  surface.stroke("ink", 2, () => pen.arc(surface.x(series.times[cursor]), y(series.intervals[cursor]), 7, 0, 7));
}

export function drawOverview(surface, { series, view, fragment }) {
  surface.begin(0, series.duration);
  const range = [0, series.count];
  surface.band(...view, "accent-pale");
  surface.band(...fragment, "accent", 0, surface.top - 2);
  drawIntervals(surface, series, range, scale(surface, series, range, 200).y, true);
}

function scale({ top, bottom }, { intervals }, [from, to], leastSpan) {
  let [low, high] = [SHOWN_MS[1], SHOWN_MS[0]];
  for (let at = from; at < to; at++) {
    if (intervals[at] < low) low = intervals[at];
    if (intervals[at] > high) high = intervals[at];
  }
  [low, high] = [clamp(low, ...SHOWN_MS), clamp(high, ...SHOWN_MS)];
  const margin = Math.max(0.06 * (high - low), (leastSpan - (high - low)) / 2);
  [low, high] = [low - margin, high + margin];
  return { low, high, y: (ms) => bottom - clamp((ms - low) / (high - low), 0, 1) * (bottom - top) };
}

function drawIntervals(surface, series, [from, to], y, small = false) {
  const { intervals, times, marks, gaps } = series;
  const beatsAPixel = (to - from) / (surface.right - surface.left);
  if (beatsAPixel > 2) drawEnvelope(surface, series, [from, to], y);
  else {
    surface.stroke("accent", small ? 1 : 1.4, (pen) => {
      for (let at = from; at < to; at++) {
        if (marks[at] !== NORMAL) continue;
        const [x, level] = [surface.x(times[at]), y(intervals[at])];
        if (at === from || marks[at - 1] !== NORMAL || gaps[at]) pen.moveTo(x - 0.5, level);
        pen.lineTo(x, level);
        if (beatsAPixel < 0.15 && !small) pen.rect(x - 1, level - 1, 2, 2), pen.moveTo(x, level);
      }
    });
  }
  const arm = small || beatsAPixel > 2 ? 1.5 : 4;
  surface.stroke("ink", 1.4, (pen) => {
    let drawn = -Infinity;
    for (let at = from; at < to; at++) {
      if (marks[at] === NORMAL) continue;
      const [x, level] = [surface.x(times[at]), y(intervals[at])];
      if (x - drawn < 0.2) continue;
      drawn = x;
      for (const slant of [arm, -arm]) {
        pen.moveTo(x - arm, level - slant);
        pen.lineTo(x + arm, level + slant);
      }
    }
  });
}

// One stroke for each column of pixels, so that a day costs no more to paint than an hour.
function drawEnvelope(surface, { intervals, times, marks }, [from, to], y) {
  surface.stroke("accent", 1, (pen) => {
    let [column, low, high] = [NaN, Infinity, -Infinity];
    const flush = () => {
      pen.moveTo(column + 0.5, y(low) + 0.5);
      pen.lineTo(column + 0.5, y(high) - 0.5);
    };
    for (let at = from; at < to; at++) {
      if (marks[at] !== NORMAL) continue;
      const x = Math.floor(surface.x(times[at]));
      if (x !== column) {
        flush();
        column = x;
        low = high = intervals[at];
      }
      if (intervals[at] < low) low = intervals[at];
      if (intervals[at] > high) high = intervals[at];
    }
    flush();
  });
}
