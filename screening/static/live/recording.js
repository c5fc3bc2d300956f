// A recording as this page takes part in it: sending a device's chunks, or only watching another sender's.

import { claim } from "./claims.js";
import { keepAbort, Outbox, sendAbort, unsentAbort } from "./outbox.js";
import { get, postForm, ServerError } from "./server.js";

const CHUNK_MS = 500;
const RETRY_MS = 1000;
const RENEW_SIGN_IN_MS = 30_000;
const SLEEP_MS = 2000;

export class Recording {
  // Set by the page: onanswer(answer), and onchange() when `trouble` or the device's state may have changed.
  trouble;
  // When another sender's data last came.
  watchedAt = performance.now();
  // The start of a long loss of the pulse, for as long as the server waits for the person to be confirmed.
  lostAt;
  #busy = false;
  #failedAt = -Infinity;
  #next;
  #takingUp;
  #ontakenup;
  #renewedAt = performance.now();

  constructor(facts, url) {
    Object.assign(this, { facts, url, ticket: facts.ticket });
    this.zero = facts.receivedAt - facts.elapsed_ms;
    this.wallAhead = Date.now() - performance.now();
  }

  get isRunning() {
    return !this.ending && !this.over;
  }

  get unsentAbort() {
    return unsentAbort(this.facts.id);
  }

  // Be the sender of a recording that this page has just started.
  async begin() {
    await claim(this.facts.id);
    this.#sendFrom(this.facts);
  }

  // Be the sender of a recording that another page has fed; false if another tab still does. The old page goes on
  // sending while this one loads, so only an answer asked for after the lock has come tells where the recording stands.
  async takeUp(patienceMs) {
    if (this.outbox) return true;
    return (this.#takingUp ??= this.#claimAndAsk(patienceMs).finally(() => (this.#takingUp = undefined)));
  }

  // Milliseconds since the recording began. The steady clock may stand still while the computer sleeps.
  now() {
    const wallAhead = Date.now() - performance.now();
    if (wallAhead - this.wallAhead > SLEEP_MS) this.zero -= wallAhead - this.wallAhead;
    this.wallAhead = wallAhead;
    return Math.max(0, performance.now() - this.zero);
  }

  use(device) {
    if (!this.isRunning) return void device.stop();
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

  keepAbort(reason) {
    if (!this.unsentAbort) keepAbort(this.facts.id, { reason, at_s: this.now() / 1000 });
  }

  async confirmPerson() {
    this.lostAt = (await postForm(`${this.url}confirm/`, { lost_at_s: this.lostAt })).lost_at_s;
    this.watchedAt = performance.now();
  }

  async #claimAndAsk(patienceMs) {
    if (!(await claim(this.facts.id, patienceMs))) return false;
    await new Promise((done) => {
      this.#ontakenup = done;
      this.#exchange();
    });
    return true;
  }

  // The clock must not start behind a chunk that is stored, or one that still waits.
  #sendFrom({ next, elapsed_ms }) {
    this.outbox = new Outbox(this.facts.id, `${this.url}chunks/`, next);
    this.#next = next;
    const behind = Math.max(elapsed_ms, this.outbox.latestTime) - this.now();
    this.zero -= Math.max(0, behind);
  }

  #sealIfDue() {
    if (this.now() - this.outbox.openSince >= CHUNK_MS) this.outbox.seal();
  }

  // Chunks travel on the ticket, which the session does not notice.
  async #staySignedIn() {
    if (performance.now() - this.#renewedAt < (this.signedOut ? RETRY_MS : RENEW_SIGN_IN_MS)) return;
    this.#renewedAt = performance.now();
    const answer = await get(`${this.url}updates/?first=${this.outbox.end}`).catch((error) => error);
    this.signedOut = answer.kind === "signed-out";
    this.ticket = answer.ticket ?? this.ticket;
  }

  async #exchange() {
    if (this.#busy || this.over || performance.now() - this.#failedAt < RETRY_MS) return;
    this.#busy = true;
    try {
      do {
        if (this.unsentAbort) await this.#onTicket((ticket) => sendAbort(this.facts.id, this.url, ticket));
        await this.#take(await this.#ask());
      } while (!this.over && (this.#ontakenup || this.outbox?.waiting.length));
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

  // Signing out revokes the ticket. What is unsent then waits for a sign-in, and is not given up.
  async #onTicket(send) {
    const { ticket } = this;
    try {
      return await send(ticket);
    } catch (error) {
      if (!ticket || error.kind !== "refused") throw error;
      this.ticket = undefined;
      return send();
    }
  }

  #ask() {
    if (this.#ontakenup) return this.#askPosition();
    if (this.outbox?.waiting.length || (this.ending && this.device)) {
      return this.#onTicket((ticket) => this.outbox.send(this.ending, ticket));
    }
    // Chunks may be waiting for this page to become the sender, and they go first.
    if (this.ending && !this.#takingUp) return postForm(`${this.url}stop/`, {});
    return this.#watch();
  }

  async #askPosition() {
    const answer = await this.#watch();
    // Chunks that wait for a recording that has ended meanwhile are left for the next page to rescue.
    if (answer.outcome) this.over = true;
    else this.#sendFrom(answer);
    this.#ontakenup();
    this.#ontakenup = undefined;
    return answer;
  }

  // A page that knows no chunk yet is given the whole history.
  async #watch() {
    const answer = await get(`${this.url}updates/?first=${this.#next ?? ""}`);
    if (answer.updates?.length) this.watchedAt = performance.now();
    this.bridgeHeard = answer.bridge_heard;
    return answer;
  }

  async #take(answer) {
    [this.trouble, this.#next, this.lostAt] = [undefined, answer.next, answer.lost_at_s];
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
