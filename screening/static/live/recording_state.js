// The state of a live recording in one page: sending a device's chunks or watching another sender's, retrying,
// resuming after a reload, and stopping.

import { Outbox } from "./unsent.js";

/** @import { Answer, Trouble, Unsent } from "./unsent.js" */

const CHUNK_MS = 500;
const RETRY_MS = 1000;
const SILENT_MS = 3000;
const HANDOVER_MS = 5000;
const RENEW_SIGN_IN_MS = 30_000;
/** A jump of the wall clock beyond this is taken for a sleep of the computer. */
const SLEEP_MS = 2000;

/**
 * The recording as the server described it to this page.
 * @typedef {object} Facts
 * @property {string} id
 * @property {string | null} ticket
 * @property {boolean} bridged Whether the bridge program sends the chunks.
 * @property {number} next The first chunk number that was not stored then.
 * @property {number} elapsed_ms How long the recording had run then.
 * @property {number} receivedAt When the description arrived, by `performance.now()`.
 */

/**
 * A connected device.
 * @typedef {object} Device
 * @property {boolean} connected
 * @property {number} heardAt When its last bytes came, by `performance.now()`.
 * @property {() => void} tick
 * @property {() => Promise<void>} stop
 * @property {(bytes: Uint8Array) => void} [ondata]
 * @property {() => void} [onbreak]
 */

/** Sends or watches one recording. Arriving data drive it, since a hidden tab may wake `tick` only once a minute. */
export class Recording {
  /**
   * Called with each answer of the server.
   * @type {(answer: Answer) => void}
   */
  onanswer = () => {};
  /** Called when `state`, `trouble` or `signedOut` may have changed. */
  onchange = () => {};
  /**
   * Called with each device that is attached.
   * @type {(device: Device) => void}
   */
  ondevice = () => {};
  /**
   * Why the last request failed, if it did.
   * @type {Trouble | undefined}
   */
  trouble;
  /** Whether the sign-in has lapsed. Chunks still travel on the ticket. */
  signedOut = false;
  /** Whether the recording has ended, or another sender has taken it. */
  over = false;
  /** @type {Device | undefined} */
  device;
  /**
   * The unsent chunks. Only the sender has an outbox.
   * @type {Outbox | undefined}
   */
  outbox;

  #facts;
  #unsent;
  #server;
  /** @type {string | null | undefined} */
  #ticket;
  /** The recording's start, by `performance.now()`. */
  #zero;
  #wallAhead = Date.now() - performance.now();
  /** When another sender's data last came. */
  #watchedAt = performance.now();
  #renewedAt = performance.now();
  #failedAt = -Infinity;
  #connecting = false;
  #exchanging = false;
  #stopping = false;
  /**
   * The first chunk number that this page has not seen.
   * @type {number | undefined}
   */
  #next;
  /**
   * The start of a long loss of the pulse, while the server waits for the person to be confirmed.
   * @type {number | undefined}
   */
  #lostAtS;
  /** @type {boolean | undefined} */
  #bridgeHeard;
  /** @type {Promise<boolean> | undefined} */
  #takingUp;
  /**
   * Set while this page has the lock and waits to learn where the recording stands.
   * @type {((value?: undefined) => void) | undefined}
   */
  #onposition;

  /**
   * @param {Facts} facts
   * @param {string} url The recording's address.
   * @param {Unsent} unsent
   */
  constructor(facts, url, unsent) {
    this.url = url;
    this.#facts = facts;
    this.#unsent = unsent;
    this.#server = unsent.server;
    this.#ticket = facts.ticket;
    this.#zero = facts.receivedAt - facts.elapsed_ms;
  }

  /** The most pressing thing to tell the operator, or "receiving" when only the signal is left to judge. */
  get state() {
    if (!this.#isRunning) return this.trouble === "refused" ? "taken" : "finishing";
    if (this.#connecting) return "connecting";
    const silent = performance.now() - (this.device?.heardAt ?? this.#watchedAt) > SILENT_MS;
    if (this.device ? !this.device.connected : this.outbox && silent) return "disconnected";
    if (this.trouble && !(this.device && silent)) return "blind";
    if (this.#facts.bridged && this.#bridgeHeard === false) return "bridge-down";
    if (this.#lostAtS !== undefined) return "unconfirmed";
    return silent ? "silent" : "receiving";
  }

  /** The reason for stopping the test, until the server has it. */
  get unsentAbort() {
    return this.#unsent.abortOf(this.#facts.id);
  }

  get #isRunning() {
    return !this.#stopping && !this.over;
  }

  /** Return the milliseconds since the recording began. The steady clock may stand still while the computer sleeps. */
  now() {
    const wallAhead = Date.now() - performance.now();
    if (wallAhead - this.#wallAhead > SLEEP_MS) this.#zero -= wallAhead - this.#wallAhead;
    this.#wallAhead = wallAhead;
    return Math.max(0, performance.now() - this.#zero);
  }

  /** Become the sender of a recording that this page has just started. */
  async begin() {
    await this.#unsent.claim(this.#facts.id);
    this.#sendFrom(this.#facts);
  }

  /**
   * Become the sender of a recording that was running before this page opened, if no other tab is.
   *
   * Only the browser that was sending takes the device up unasked: elsewhere, or later, it may be on someone else.
   * @param {() => Promise<Device | undefined>} reopen Gives the device back without a chooser, if it can.
   */
  async resume(reopen) {
    if (this.#unsent.store.load("sending") === this.#facts.id) {
      await this.#whileConnecting(async () => {
        if (!(await this.#takeUp(HANDOVER_MS)) || !this.#isRunning) return;
        this.#watchedAt = -Infinity;
        const device = await reopen().catch(() => undefined);
        if (device) this.use(device);
      });
    } else if (!this.#facts.bridged) {
      // This browser may have gone on to another person, and left chunks of this one.
      await this.#takeUp(HANDOVER_MS);
    }
  }

  /**
   * Replace the device at the operator's request. Resolves with false if another tab is the sender.
   * @param {() => Promise<Device>} choose
   */
  reconnect(choose) {
    return this.#whileConnecting(async () => {
      if (!(await this.#takeUp())) return false;
      if (!this.#isRunning) return true;
      await this.device?.stop();
      if (this.device) this.device.connected = false;
      this.use(await choose());
      return true;
    });
  }

  /**
   * Send this device's data from now on. The page must be the sender.
   * @param {Device} device
   */
  use(device) {
    const { outbox } = this;
    this.#unsent.store.save("sending", this.#facts.id);
    if (!outbox || !this.#isRunning) return void device.stop();
    this.device = device;
    outbox.markBreak();
    device.ondata = (bytes) => {
      outbox.add(this.now(), bytes);
      this.#sealIfDue();
      void this.#renewSignIn(outbox);
      if (outbox.waiting.length) void this.#exchange();
    };
    device.onbreak = () => {
      outbox.markBreak();
      this.onchange();
    };
    this.ondevice(device);
  }

  /** Do what no arriving data have done: reconnect, seal, retry or watch. Call it twice a second. */
  tick() {
    this.device?.tick();
    this.#sealIfDue();
    const streaming = this.device && performance.now() - this.device.heardAt < RETRY_MS;
    if (!streaming || this.#stopping || this.outbox?.waiting.length) void this.#exchange();
    this.onchange();
  }

  /** Stop the device, and end the recording once everything is sent. */
  async stop() {
    await this.device?.stop();
    this.outbox?.seal();
    this.#stopping = true;
    void this.#exchange();
  }

  /**
   * Save why the test is being stopped. The first reason stands.
   * @param {string} reason
   */
  keepAbort(reason) {
    if (!this.unsentAbort) this.#unsent.keepAbort(this.#facts.id, { reason, at_s: this.now() / 1000 });
  }

  /** Tell the server that the sensor is still on the same person. */
  async confirmPerson() {
    const answer = await this.#server.postForm(`${this.url}confirm/`, { lost_at_s: this.#lostAtS });
    this.#lostAtS = answer.lost_at_s;
    this.#watchedAt = performance.now();
  }

  /**
   * Run `work` in the state "connecting", in which the page offers no way to attach a second device.
   * @template T
   * @param {() => Promise<T>} work
   */
  async #whileConnecting(work) {
    this.#connecting = true;
    this.onchange();
    try {
      return await work();
    } finally {
      this.#connecting = false;
      this.onchange();
    }
  }

  /**
   * Become the sender after another page, or resolve with false if another tab still is.
   * @param {number} [patienceMs]
   */
  async #takeUp(patienceMs) {
    if (this.outbox) return true;
    this.#takingUp ??= this.#claimAndAskPosition(patienceMs).finally(() => {
      this.#takingUp = undefined;
    });
    return this.#takingUp;
  }

  /**
   * Take the lock, then learn where the recording stands. The old page goes on sending while this one loads, so an
   * answer from before the lock may be out of date.
   * @param {number} [patienceMs]
   */
  async #claimAndAskPosition(patienceMs) {
    if (!(await this.#unsent.claim(this.#facts.id, patienceMs))) return false;
    await new Promise((resolve) => {
      this.#onposition = resolve;
      void this.#exchange();
    });
    return true;
  }

  /**
   * Open the outbox at the server's position. The clock must not start behind a chunk that is stored or waits.
   * @param {{ next: number, elapsed_ms?: number }} position
   */
  #sendFrom({ next, elapsed_ms = 0 }) {
    this.outbox = new Outbox(this.#unsent, this.#facts.id, this.url, next);
    this.#next = next;
    const behind = Math.max(elapsed_ms, this.outbox.latestTime) - this.now();
    this.#zero -= Math.max(0, behind);
  }

  #sealIfDue() {
    if (this.outbox && this.now() - this.outbox.openSince >= CHUNK_MS) this.outbox.seal();
  }

  /**
   * Renew the sign-in and the ticket when it is due. Chunks travel on the ticket, which the session does not notice.
   * @param {Outbox} outbox
   */
  async #renewSignIn(outbox) {
    if (performance.now() - this.#renewedAt < (this.signedOut ? RETRY_MS : RENEW_SIGN_IN_MS)) return;
    this.#renewedAt = performance.now();
    try {
      const answer = await this.#server.get(`${this.url}updates/?first=${outbox.end}`);
      this.signedOut = false;
      this.#ticket = answer.ticket ?? this.#ticket;
    } catch (error) {
      this.signedOut = this.#troubleOf(error) === "signed-out";
    }
  }

  /** Make requests, one at a time, until nothing waits. After a failure, none is made for `RETRY_MS`. */
  async #exchange() {
    if (this.#exchanging || this.over || performance.now() - this.#failedAt < RETRY_MS) return;
    this.#exchanging = true;
    try {
      do {
        if (this.unsentAbort)
          await this.#onTicket((ticket) => this.#unsent.sendAbort(this.#facts.id, this.url, ticket));
        await this.#take(await this.#request());
      } while (!this.over && (this.#onposition || this.outbox?.waiting.length));
    } catch (error) {
      const trouble = this.#troubleOf(error);
      if (!trouble) throw error;
      this.#failedAt = performance.now();
      this.trouble = trouble;
      if (trouble === "refused") await this.#end();
      this.onchange();
    } finally {
      this.#exchanging = false;
    }
  }

  /** @param {unknown} error */
  #troubleOf(error) {
    return error instanceof this.#server.ServerError ? error.kind : undefined;
  }

  /**
   * Send on the ticket, or on the sign-in once the ticket is refused. Signing out revokes the ticket, and what is
   * unsent then waits for a sign-in instead of being given up.
   * @template T
   * @param {(ticket?: string | null) => Promise<T>} send
   */
  async #onTicket(send) {
    const ticket = this.#ticket;
    try {
      return await send(ticket);
    } catch (error) {
      if (!ticket || this.#troubleOf(error) !== "refused") throw error;
      this.#ticket = undefined;
      return send();
    }
  }

  /** Make the request that is due: for the position, with chunks, to stop, or for updates. */
  #request() {
    const { outbox } = this;
    if (this.#onposition) return this.#askPosition();
    if (outbox && (outbox.waiting.length || (this.#stopping && this.device))) {
      return this.#onTicket((ticket) => outbox.send(this.#stopping, ticket));
    }
    // Chunks may be waiting for this page to become the sender, and they go first.
    if (this.#stopping && !this.#takingUp) return this.#server.postForm(`${this.url}stop/`, {});
    return this.#watch();
  }

  async #askPosition() {
    const answer = await this.#watch();
    // Chunks that wait for a recording that has ended meanwhile are left for the next page to rescue.
    if (answer.outcome) this.over = true;
    else this.#sendFrom(answer);
    this.#onposition?.();
    this.#onposition = undefined;
    return answer;
  }

  /** Ask for the updates that this page has not seen. A page that has seen none is given the whole history. */
  async #watch() {
    const answer = await this.#server.get(`${this.url}updates/?first=${this.#next ?? ""}`);
    if (answer.updates?.length) this.#watchedAt = performance.now();
    this.#bridgeHeard = answer.bridge_heard;
    return answer;
  }

  /** @param {Answer} answer */
  async #take(answer) {
    this.trouble = undefined;
    this.#next = answer.next;
    this.#lostAtS = answer.lost_at_s;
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
