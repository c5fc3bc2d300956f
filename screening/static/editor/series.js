// The intervals on their time axis, with their marks. Times are seconds, and a beat is the end of its interval.

export const NORMAL = 0;

export class Series {
  constructor({ intervals, gaps }) {
    this.intervals = Float64Array.from(intervals);
    this.gaps = gaps;
    this.count = intervals.length;
    this.marks = new Uint8Array(this.count);
    this.doubtful = [];
    let elapsedMs = 0;
    this.times = this.intervals.map((length, at) => (elapsedMs += length + (gaps[at] ?? 0)) / 1000);
    this.duration = elapsedMs / 1000;
  }

  readMarks(digits) {
    for (let at = 0; at < this.count; at++) this.marks[at] = digits.charCodeAt(at) - 48;
  }

  start(at) {
    return this.times[at] - this.intervals[at] / 1000;
  }

  // The first beat at or after a moment; `count` when there is none.
  after(time) {
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.times[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  nearest(time) {
    const next = Math.min(this.after(time), this.count - 1);
    return next > 0 && time - this.times[next - 1] < this.times[next] - time ? next - 1 : next;
  }

  // Where the next run of marked intervals, or a doubtful one, begins in a direction; `from` when there is none.
  markedFrom(from, direction) {
    for (let at = from + direction; at >= 0 && at < this.count; at += direction) {
      if (this.doubtful.includes(at)) return at;
      if (this.marks[at] !== NORMAL && this.marks[at] !== this.marks[at - 1]) return at;
    }
    return from;
  }
}

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

export function clock(seconds) {
  const whole = Math.round(seconds);
  const two = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}
