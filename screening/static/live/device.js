// A connected device, kept streaming. A hidden tab's timers may wake only once a minute, so whatever a working
// device needs is driven by its data; `tick` serves only one that has fallen silent.

const CLOSING_MS = 1000;

export class Device {
  connected = true;
  #writing = Promise.resolve();
  #reconnecting = false;

  constructor(link, probe, protocol, commands, silenceSeconds) {
    Object.assign(this, { probe, protocol, commands, silenceMs: 1000 * silenceSeconds });
    this.heardAt = this.askedAt = this.keptAliveAt = performance.now();
    this.#attach(link);
  }

  // One at a time, as Bluetooth demands. A failed write needs no answer: a lost link reports itself.
  static async send(link, commands) {
    for (const command of commands) await link.write(Uint8Array.from(command)).catch(() => {});
  }

  async tick() {
    if (this.stopped) return;
    const now = performance.now();
    if (!this.connected) await this.#reconnect();
    else if (now - Math.max(this.heardAt, this.askedAt) > this.silenceMs) {
      this.askedAt = now;
      this.#send(this.commands.start);
    }
  }

  async reopen() {
    this.connected = await this.link.open(this.probe.link).catch(() => false);
    if (this.connected) this.#send(this.probe.send);
    this.askedAt = performance.now();
    return this.connected;
  }

  async stop() {
    this.stopped = true;
    const closing = this.#send(this.connected ? this.commands.stop : []).then(() => this.link.close());
    // A port that hangs must not hold back the result.
    await Promise.race([closing, new Promise((giveUp) => setTimeout(giveUp, CLOSING_MS))]);
  }

  #attach(link) {
    this.link = link;
    link.ondata = (bytes) => this.#hear(bytes);
    link.onbreak = () => this.onbreak?.();
    link.onlost = () => {
      this.connected = false;
      this.onbreak?.();
    };
  }

  #hear(bytes) {
    if (this.stopped) return;
    this.heardAt = performance.now();
    this.ondata?.(bytes);
    if (this.heardAt - this.keptAliveAt >= 1000 * this.commands.keep_alive_s) {
      this.keptAliveAt = this.heardAt;
      this.#send(this.commands.keep_alive);
    }
  }

  #send(commands) {
    return (this.#writing = this.#writing.then(() => Device.send(this.link, commands)));
  }

  async #reconnect() {
    if (this.#reconnecting) return;
    this.#reconnecting = true;
    try {
      await this.link.close();
      const link = await this.link.again();
      if (!link || this.stopped) return;
      this.#attach(link);
      await this.reopen();
    } finally {
      this.#reconnecting = false;
    }
  }
}
