// The demo's device: the server's simulated bytes, played at their own speed.

import { ServerError } from "./server.js";

const TICK_MS = 40;

export class SimulatedLink {
  source = "simulated";
  #timer;
  #next;

  constructor(bytes, perSecond) {
    Object.assign(this, { bytes, perSecond });
  }

  static async fetch(url) {
    const response = await fetch(url).catch(() => undefined);
    const perSecond = Number(response?.headers.get("Bytes-Per-Second"));
    if (!perSecond) throw new ServerError("offline");
    return new SimulatedLink(new Uint8Array(await response.arrayBuffer()), perSecond);
  }

  // Other bytes take over at the next whole second, where a packet ends.
  async change(url) {
    this.#next = (await SimulatedLink.fetch(url).catch(() => undefined))?.bytes;
  }

  async again() {
    return this;
  }

  async open() {
    const started = performance.now();
    let [sent, from] = [0, 0];
    const nextByte = () => {
      if (this.#next && sent % this.perSecond === 0) [this.bytes, this.#next, from] = [this.#next, undefined, sent];
      return this.bytes[(sent++ - from) % this.bytes.length];
    };
    this.#timer = setInterval(() => {
      const length = Math.floor(((performance.now() - started) * this.perSecond) / 1000) - sent;
      if (length > 0) this.ondata?.(Uint8Array.from({ length }, nextByte));
    }, TICK_MS);
    return true;
  }

  async write() {}

  async close() {
    clearInterval(this.#timer);
  }
}
