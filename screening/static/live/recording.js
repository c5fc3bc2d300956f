// A recording as this page takes part in it: sending a device's chunks, or only watching another sender's.

import { Outbox } from "./outbox.js";
import { get, postForm, ServerError } from "./server.js";

const CHUNK_MS = 500;
const RETRY_MS = 1000;
const RENEW_SIGN_IN_MS = 30_000;
const SLEEP_MS = 2000;

// One tab sends a recording. The lock is held until the page goes, or until `work` ends if it is given.
export function claim(id, work = () => new Promise(() => {})) {
  if (!navigator.locks) return Promise.resolve(false);
  return new Promise((tell) => {
    navigator.locks.request(`ritmscreen.${id}`, { ifAvailable: true }, (lock) => {
      tell(Boolean(lock));
      return lock && work();
    });
  });
}

// Send what closed tabs have left behind of other recordings.
export function rescue(urlOf, exceptId) {
  for (const id of Outbox.recordingsWithChunks()) {
    if (id === exceptId) continue;
    claim(id, async () => {
      const outbox = new Outbox(id, `${urlOf(id)}chunks/`);
      try {
        while (outbox.waiting.length) await outbox.send();
      } catch (error) {
        if (error.kind === "refused") outbox.clear();
      }
    });
  }
}

export class Recording {
  // Set by the page: onanswer(answer), and onchange() when `trouble` or the device's state may have changed.
  trouble;
  #busy = false;
  #failedAt = -Infinity;
  #next;
  #renewedAt = performance.now();

  constructor(facts, url, isSender) {
    Object.assign(this, { facts, url });
    if (isSender) this.outbox = new Outbox(facts.id, `${url}chunks/`, facts.next, facts.ticket);
    // The server says how long the recording has run, but the clock must not start behind chunks that still wait.
    this.zero = Math.min(facts.receivedAt - facts.elapsed_ms, performance.now() - (this.outbox?.latestTime ?? 0));
    this.wallAhead = Date.now() - performance.now();
  }

  // Milliseconds since the recording began. The steady clock may stand still while the computer sleeps.
  now() {
    const wallAhead = Date.now() - performance.now();
    if (wallAhead - this.wallAhead > SLEEP_MS) this.zero -= wallAhead - this.wallAhead;
    this.wallAhead = wallAhead;
    return Math.max(0, performance.now() - this.zero);
  }

  use(device) {
    this.device = device;
    this.outbox.markBreak();
    device.ondata = (bytes) => {
      this.outbox.add(this.now(), bytes);
      this.#sealIfDue();
      this.#staySignedIn();
      if (this.outbox.waiting.length) this.#exchange();
    };
    device.onbreak = () => {
      this.outbox.markBreak();
      this.onchange();
    };
  }

  tick() {
    this.device?.tick();
    if (this.outbox) this.#sealIfDue();
    const streaming = this.device && performance.now() - this.device.heardAt < RETRY_MS;
    if (!streaming || this.ending || this.outbox.waiting.length) this.#exchange();
    this.onchange();
  }

  async stop() {
    await this.device?.stop();
    this.outbox?.seal();
    this.ending = true;
    this.#exchange();
  }

  #sealIfDue() {
    if (this.now() - this.outbox.openSince >= CHUNK_MS) this.outbox.seal();
  }

  // Chunks travel on the ticket, which the session does not notice.
  async #staySignedIn() {
    if (performance.now() - this.#renewedAt < (this.signedOut ? RETRY_MS : RENEW_SIGN_IN_MS)) return;
    this.#renewedAt = performance.now();
    const failure = await get(`${this.url}updates/?first=${this.outbox.end}`).then(() => undefined, (error) => error);
    this.signedOut = failure?.kind === "signed-out";
  }

  async #exchange() {
    if (this.#busy || this.over || performance.now() - this.#failedAt < RETRY_MS) return;
    this.#busy = true;
    try {
      do await this.#take(await this.#ask());
      while (!this.over && this.outbox?.waiting.length);
    } catch (error) {
      if (!(error instanceof ServerError)) throw error;
      this.#failedAt = performance.now();
      this.trouble = error.kind;
      if (error.kind === "refused") await this.#end();
      this.onchange();
    } finally {
      this.#busy = false;
    }
  }

  #ask() {
    if (this.outbox?.waiting.length || (this.ending && this.device)) return this.outbox.send(this.ending);
    if (this.ending) return postForm(`${this.url}stop/`, {});
    return get(`${this.url}updates/?first=${this.#next ?? this.facts.next}`);
  }

  async #take(answer) {
    [this.trouble, this.#next] = [undefined, answer.next];
    // While this tab has no device, another computer may have sent chunks.
    if (this.outbox && !this.device && !this.outbox.waiting.length) this.outbox.first = answer.next;
    if (answer.outcome) await this.#end();
    this.onanswer(answer);
  }

  async #end() {
    this.over = true;
    await this.device?.stop();
    this.outbox?.clear();
  }
}
