// The editor: turns the pointer and the keys into a selection, a view and corrections.

import { Draft, NO_CORRECTIONS } from "./draft.js";
import { FRAGMENT_BAR, drawOverview, drawRhythmogram } from "./rhythmogram.js";
import { Series, clamp, clock } from "./series.js";
import { Surface } from "./surface.js";
import { WavePanel } from "./wave.js";

const FRAGMENT_S = 300;
const NARROWEST_VIEW_S = 10;
const AROUND_PLACE_S = 15;
const byId = (id) => document.getElementById(id);
const form = byId("editor");
const buttons = [...form.querySelectorAll("[data-command]")];
const markNames = buttons.filter((button) => button.dataset.mark).map((button) => button.firstChild.textContent);

const main = new Surface(byId("rhythmogram"), { left: 56, right: 14, top: FRAGMENT_BAR + 8, bottom: 34 });
const overview = new Surface(byId("overview"), { left: 56, right: 14, top: 14, bottom: 2 });
const wave = byId("wave") && new WavePanel(byId("wave"), redraw, () => tell(form.dataset.offline));
const draft = new Draft(form, showResult, tell);
const state = {
  anchor: 0,
  cursor: 0,
  get first() {
    return Math.min(this.anchor, this.cursor);
  },
  get last() {
    return Math.max(this.anchor, this.cursor);
  },
};

function tell(problem) {
  Object.assign(byId("editor-problem"), { textContent: problem, hidden: !problem });
}

function showResult({ html, limits, marks, doubtful, fragment, series }) {
  if (series) {
    const time = state.series?.times[state.cursor] ?? fragment[0];
    state.series = new Series(series);
    state.anchor = state.cursor = state.series.nearest(time);
    const isShort = state.series.duration < 4 * FRAGMENT_S;
    if (!state.view) setView(isShort ? 0 : fragment[0] - 60, isShort ? Infinity : FRAGMENT_S + 120);
  }
  state.series.readMarks(marks);
  state.series.doubtful = doubtful;
  state.fragment = fragment;
  byId("indices").innerHTML = html;
  byId("indices").ariaBusy = "false";
  byId("limits").innerHTML = limits;
  tell("");
  showLinkedPlace();
  redraw();
}

// A finding links to its place as #at=FROM,TO in seconds. The address is cleared, so that the link works again.
function showLinkedPlace() {
  const place = location.hash.match(/^#at=(-?[\d.]+),([\d.]+)$/)?.slice(1).map(Number);
  if (!state.series || !place?.every(Number.isFinite)) return;
  history.replaceState(null, "", location.pathname);
  const [from, to] = place;
  state.anchor = state.series.nearest(to);
  state.cursor = Math.min(state.series.after(from + 0.01), state.anchor);
  setView(from - AROUND_PLACE_S, to - from + 2 * AROUND_PLACE_S);
  main.canvas.focus();
}

function change(parts) {
  byId("indices").ariaBusy = "true";
  draft.change(parts);
}

let frame;
function redraw() {
  if (!state.series) return;
  frame ??= requestAnimationFrame(() => {
    frame = undefined;
    drawRhythmogram(main, state);
    drawOverview(overview, state);
    wave?.draw(state);
    describeSelection();
    for (const [name, by] of [["undo", -1], ["redo", 1]]) {
      form.querySelector(`[data-command=${name}]`).ariaDisabled = String(!draft.canMove(by));
    }
  });
}

function describeSelection() {
  const { series, first, last } = state;
  const line = byId("selection");
  const values = {
    number: first + 1,
    time: clock(series.times[first]),
    length: Math.round(series.intervals[first]),
    rate: Math.round(60000 / Math.max(series.intervals[first], 1)),
    mark: markNames[series.marks[first]],
    first: first + 1,
    last: last + 1,
    from: clock(series.start(first)),
    to: clock(series.times[last]),
  };
  const text = line.dataset[first === last ? "one" : "many"].replace(/\{(\w+)\}/g, (_, name) => values[name]);
  if (line.textContent !== text) line.textContent = text;
}

const viewSpan = () => state.view[1] - state.view[0];

function setView(from, span = viewSpan()) {
  const { duration } = state.series;
  span = Math.min(Math.max(span, NARROWEST_VIEW_S), duration);
  from = clamp(from, 0, duration - span);
  state.view = [from, from + span];
  redraw();
}

function zoom(factor, about = clamp(state.series.times[state.cursor], ...state.view)) {
  const span = Math.max(viewSpan() * factor, NARROWEST_VIEW_S);
  setView(about - ((about - state.view[0]) * span) / viewSpan(), span);
}

function select(at, extend = false) {
  state.cursor = clamp(at, 0, state.series.count - 1);
  if (!extend) state.anchor = state.cursor;
  const time = state.series.times[state.cursor];
  if (time < state.view[0] || time > state.view[1]) setView(time - viewSpan() / 2);
  redraw();
}

function showFragmentFrom(time) {
  const start = clamp(time, 0, Math.max(state.series.duration - FRAGMENT_S, 0));
  state.fragment = [start, Math.min(start + FRAGMENT_S, state.series.duration)];
  redraw();
}

const keepFragment = () => change({ fragment_start_s: state.fragment[0] });
const moveFragment = (time) => (showFragmentFrom(time), keepFragment());
const editBeat = (removed_s, added_s) => change({ beats: [...draft.current.beats, { removed_s, added_s }] });
const selectedBeat = () => state.series.times[state.cursor];

const commands = {
  mark({ mark }) {
    const { series, first, last } = state;
    series.marks.fill(Number(mark), first, last + 1);
    const stretch = { from_s: series.start(first), to_s: series.times[last], mark: Number(mark) };
    change({ marks: [...draft.current.marks, stretch] });
  },
  zoomIn: () => zoom(0.5),
  zoomOut: () => zoom(2),
  previousMarked: () => select(state.series.markedFrom(state.cursor, -1)),
  nextMarked: () => select(state.series.markedFrom(state.cursor, 1)),
  fragmentHere: () => moveFragment(state.series.start(state.first)),
  undo: () => draft.move(-1),
  redo: () => draft.move(1),
  reset: () => change(NO_CORRECTIONS),
  addBeat: () => editBeat(null, wave.cursor),
  moveBeat: () => editBeat(selectedBeat(), wave.cursor),
  deleteBeat: () => editBeat(selectedBeat(), null),
};

function run(dataset) {
  if (state.series) commands[dataset.command](dataset);
  redraw();
}

for (const button of buttons) button.addEventListener("click", () => run(button.dataset));

// Keys are told by their place, so that they work on a Russian layout too.
document.addEventListener("keydown", (event) => {
  if (!state.series || event.defaultPrevented || event.altKey) return;
  const action = event.ctrlKey || event.metaKey ? historyAction(event) : plainAction(event);
  if (!action) return;
  event.preventDefault();
  action();
});

function historyAction({ code, shiftKey }) {
  const command = { KeyZ: shiftKey ? "redo" : "undo", KeyY: "redo" }[code];
  return command && (() => run({ command }));
}

function plainAction({ code, shiftKey }) {
  const button = buttons.find(({ dataset }) => dataset.key?.split(" ").includes(code));
  if (button) return () => run(button.dataset);
  const shift = { BracketLeft: -10, BracketRight: 10 }[code];
  if (shift) return () => moveFragment(state.fragment[0] + shift);
  const { series, cursor } = state;
  const target = {
    ArrowLeft: cursor - 1,
    ArrowRight: cursor + 1,
    PageUp: series.nearest(selectedBeat() - viewSpan()),
    PageDown: series.nearest(selectedBeat() + viewSpan()),
    Home: 0,
    End: series.count,
  }[code];
  return target !== undefined && (() => select(target, shiftKey));
}

// A press beside the bar brings the fragment there; a press on it keeps the point that was grabbed.
function dragFragment(surface, press) {
  const grabbed = surface.timeAt(press) - state.fragment[0];
  const offset = grabbed >= 0 && grabbed <= FRAGMENT_S ? grabbed : FRAGMENT_S / 2;
  return { move: (event) => showFragmentFrom(surface.timeAt(event) - offset), end: keepFragment };
}

main.onDrag((press) => {
  if (press.offsetY <= FRAGMENT_BAR) return dragFragment(main, press);
  const under = (event) => state.series.nearest(clamp(main.timeAt(event), ...state.view));
  return {
    move(event) {
      state.cursor = under(event);
      if (event === press && !press.shiftKey) state.anchor = state.cursor;
      redraw();
    },
  };
});

overview.onDrag((press) => {
  if (press.offsetY <= overview.top) return dragFragment(overview, press);
  return { move: (event) => setView(overview.timeAt(event) - viewSpan() / 2) };
});

main.canvas.addEventListener(
  "wheel",
  (event) => {
    if (!state.series) return;
    event.preventDefault();
    const sideways = event.shiftKey ? event.deltaY || event.deltaX : event.deltaX;
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      setView(state.view[0] + (sideways / main.canvas.clientWidth) * viewSpan());
    } else zoom(Math.exp(clamp(event.deltaY, -200, 200) / 400), main.timeAt(event));
  },
  { passive: false },
);

const warnOfLoss = (event) => draft.isChanged && event.preventDefault();
addEventListener("beforeunload", warnOfLoss);
addEventListener("hashchange", showLinkedPlace);
form.addEventListener("submit", () => removeEventListener("beforeunload", warnOfLoss));
new ResizeObserver(redraw).observe(main.canvas);
main.canvas.focus();
draft.refresh();
