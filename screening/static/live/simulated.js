// The demo's device: the server's simulated bytes, played at their own speed.

import { ServerError } from "./server.js";

const TICK_MS = 40;

export class SimulatedLink {
  source = "simulated";
  #timer;

  constructor(bytes, perSecond) {
    Object.assign(this, { bytes, perSecond });
  }

  static async fetch(url) {
    const response = await fetch(url).catch(() => undefined);
    const perSecond = Number(response?.headers.get("Bytes-Per-Second"));
    if (!perSecond) throw new ServerError("offline");
    return new SimulatedLink(new Uint8Array(await response.arrayBuffer()), perSecond);
  }

  async again() {
    return this;
  }

  async open() {
    const started = performance.now();
    let sent = 0;
    this.#timer = setInterval(() => {
      const length = Math.floor(((performance.now() - started) * this.perSecond) / 1000) - sent;
      if (length > 0) this.ondata?.(Uint8Array.from({ length }, () => this.bytes[sent++ % this.bytes.length]));
    }, TICK_MS);
    return true;
  }

  async write() {}

  async close() {
    clearInterval(this.#timer);
  }
}
