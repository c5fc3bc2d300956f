// A port over Web Serial. Like every link it reports through `ondata`, `onbreak` (bytes were lost) and `onlost`.

const BUFFER_BYTES = 65_536;

const identityOf = (port) => JSON.stringify(port.getInfo());

export class SerialLink {
  source = "serial";
  #reader;
  #reading;

  constructor(port) {
    Object.assign(this, { port, identity: identityOf(port) });
  }

  static async choose() {
    // USB ids name only a generic serial chip, so the chooser is not filtered.
    return new SerialLink(await navigator.serial.requestPort());
  }

  // A port that was granted before. Of two alike neither is taken: the other may be on another person's finger.
  static async recall(identity) {
    const alike = (await navigator.serial.getPorts()).filter((port) => identityOf(port) === identity);
    return alike.length === 1 ? new SerialLink(alike[0]) : undefined;
  }

  // A cable that is plugged in again is a new port to the browser.
  async again() {
    return (await navigator.serial.getPorts()).includes(this.port) ? this : SerialLink.recall(this.identity);
  }

  async open({ baud, parity }) {
    await this.port.open({ baudRate: baud, parity, flowControl: "none", bufferSize: BUFFER_BYTES });
    this.isOpen = true;
    this.#reading = this.#read();
    return true;
  }

  async write(bytes) {
    const writer = this.port.writable.getWriter();
    try {
      await writer.write(bytes);
    } finally {
      writer.releaseLock();
    }
  }

  async close() {
    this.isOpen = false;
    await this.#reader?.cancel().catch(() => {});
    await this.#reading;
    await this.port.close().catch(() => {});
  }

  // A parity, framing or overrun error ends the reader but not the port; a pulled cable leaves no `readable`.
  async #read() {
    for (let ended = false; this.isOpen && this.port.readable && !ended; ) {
      this.#reader = this.port.readable.getReader();
      try {
        for (let read; !(read = await this.#reader.read()).done; ) this.ondata?.(read.value);
        ended = true;
      } catch {
        this.onbreak?.();
      } finally {
        this.#reader.releaseLock();
        this.#reader = undefined;
      }
    }
    if (this.isOpen) this.onlost?.();
  }
}
