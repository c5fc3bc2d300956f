// A canvas that is sharp at any pixel density, with a time axis across it.

import { loggingPen } from "../charts/canvas_log.js";

const style = getComputedStyle(document.documentElement);
export const colour = (name) => style.getPropertyValue(`--${name}`);

export class Surface {
  constructor(canvas, margins) {
    Object.assign(this, { canvas, margins });
  }

  begin(from, to) {
    this.pen = loggingPen(this.canvas);
    const { canvas, margins, pen } = this;
    const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    canvas.width = width * density;
    canvas.height = height * density;
    pen.scale(density, density);
    pen.font = `12px ${style.fontFamily}`;
    Object.assign(this, { from, to, height, left: margins.left, top: margins.top });
    Object.assign(this, { right: width - margins.right, bottom: height - margins.bottom });
  }

  x(time) {
    return this.left + ((time - this.from) / (this.to - this.from)) * (this.right - this.left);
  }

  timeAt({ clientX }) {
    const x = clientX - this.canvas.getBoundingClientRect().left;
    return this.from + ((x - this.left) / (this.right - this.left)) * (this.to - this.from);
  }

  band(from, to, fill, top = this.top, bottom = this.bottom) {
    if (to < this.from || from > this.to) return;
    const left = Math.max(this.x(from), this.left);
    this.pen.fillStyle = colour(fill);
    this.pen.fillRect(left, top, Math.max(Math.min(this.x(to), this.right) - left, 3), bottom - top);
  }

  stroke(name, width, trace) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: colour(name), lineWidth: width, lineJoin: "round" });
    pen.beginPath();
    trace(pen);
    pen.stroke();
  }

  rule(name, width, x1, y1, x2, y2) {
    this.stroke(name, width, (pen) => {
      pen.moveTo(x1, y1);
      pen.lineTo(x2, y2);
    });
  }

  text(words, x, y, align = "center", fill = "muted") {
    Object.assign(this.pen, { fillStyle: colour(fill), textAlign: align });
    this.pen.fillText(words, x, y);
  }

  timeAxis(write) {
    const steps = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400];
    const least = ((this.to - this.from) * 80) / (this.right - this.left);
    const step = steps.find((seconds) => seconds >= least) ?? steps.at(-1);
    for (let time = Math.ceil(this.from / step) * step; time <= this.to; time += step) {
      this.rule("muted", 1, this.x(time), this.bottom, this.x(time), this.bottom + 4);
      this.text(write(time), this.x(time), this.bottom + 16);
    }
    this.rule("muted", 1, this.left, this.bottom, this.right, this.bottom);
    this.text(this.canvas.dataset.xTitle, (this.left + this.right) / 2, this.height - 3);
  }

  // Calls `begin` on a press; it returns what to do as the pointer moves and when it is let go.
  onDrag(begin) {
    this.canvas.addEventListener("pointerdown", (press) => {
      if (press.button !== 0 || this.from === undefined) return;
      const { move, end } = begin(press);
      const finished = new AbortController();
      this.canvas.setPointerCapture(press.pointerId);
      this.canvas.addEventListener("pointermove", move, { signal: finished.signal });
      const finish = () => {
        finished.abort();
        end?.();
      };
      this.canvas.addEventListener("lostpointercapture", finish, { signal: finished.signal });
      move(press);
    });
  }
}
