// A station on a fake clock: an oximeter, a browser with tabs, and a server that follows docs/devices.md.
// The product's own requests, storage and device run between them.

import assert from "node:assert/strict";
import FakeTimers from "@sinonjs/fake-timers";
import { Device } from "../../screening/static/live/device.js";
import { Recording } from "../../screening/static/live/recording_state.js";
import * as requests from "../../screening/static/live/server.js";
import * as storage from "../../screening/static/live/storage.js";
import { Unsent } from "../../screening/static/live/unsent.js";

export const ID = "first";
export const OUTCOME = "/examinations/1/";
export const COMMANDS = { start: [[1]], keep_alive: [[2]], stop: [[3]], keep_alive_s: 5 };
const SAMPLE_MS = 50;
const LATENCY_MS = 10;
const AWAKE_MS = 30_000;

const urlOf = (id) => `/live/${id}/`;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const define = (name, value) => Object.defineProperty(globalThis, name, { value, configurable: true });

/** An oximeter whose every sample is its own number. Like a Contec, it sleeps unless it is started and kept alive. */
class Oximeter {
  plugged = true;
  /** The names of the commands that it has heard. */
  heard = [];
  #link;
  #awakeUntil = 0;

  constructor() {
    let number = 0;
    setInterval(() => {
      number++;
      if (performance.now() < this.#awakeUntil) this.#link?.ondata(Uint8Array.of(number >> 8, number));
    }, SAMPLE_MS);
  }

  newLink() {
    const link = {
      open: async () => {
        if (this.plugged) this.#link = link;
        return this.plugged;
      },
      close: async () => {
        if (this.#link === link) this.#link = undefined;
      },
      again: async () => (this.plugged ? link : undefined),
      write: async ([code]) => {
        const name = ["start", "keep alive", "stop"][code - 1];
        this.heard.push(name);
        if (name === "stop") this.#awakeUntil = 0;
        else if (name === "start" || performance.now() < this.#awakeUntil) {
          this.#awakeUntil = performance.now() + AWAKE_MS;
        }
      },
    };
    return link;
  }

  parityError() {
    this.#link.onbreak();
  }

  fallAsleep() {
    this.#awakeUntil = 0;
  }

  unplug() {
    const link = this.#link;
    [this.plugged, this.#link, this.#awakeUntil] = [false, undefined, 0];
    link.onlost();
  }
}

/** The server's side of one recording. */
class Server {
  chunks = [];
  /** Each request that the page has made, whether or not it arrived. */
  requests = [];
  ticket = "ticket";
  signedIn = true;
  outcome = null;
  plannedS = Infinity;
  abort;
  lostAtS;
  bridgeHeard;
  /** What happens to a request: "unreachable", "answer lost", "hangs", an HTTP status, or nothing. */
  fault = () => undefined;

  get position() {
    return { next: this.chunks.length, elapsed_ms: this.times.at(-1) ?? 0 };
  }

  /** The arrival times of all stored reads, in milliseconds. */
  get times() {
    return this.chunks.flatMap((chunk) => chunk.reads.map(([time]) => time));
  }

  /** The oximeter's first and last second in each stretch between breaks. A lost or doubled sample fails the test. */
  get runs() {
    const runs = [];
    for (const { data, fresh } of this.chunks) {
      if (fresh) runs.push([]);
      const bytes = Buffer.from(data, "base64");
      for (let at = 0; at < bytes.length; at += 2) runs.at(-1).push(bytes.readUInt16BE(at));
    }
    return runs.map((run) => {
      const unbroken = run.map((_, place) => run[0] + place);
      assert.deepEqual(run, unbroken);
      return [((run[0] - 1) * SAMPLE_MS) / 1000, (run.at(-1) * SAMPLE_MS) / 1000];
    });
  }

  async fetch(url, { headers = {}, body, signal }) {
    const [, action, first] = url.match(/^\/live\/\w+\/(.+)\/(?:\?first=(\d*))?$/);
    const fields = typeof body === "string" ? JSON.parse(body) : Object.fromEntries(body ?? []);
    const request = { action, fields, first, ticket: headers.Authorization?.split(" ")[1], at: performance.now() };
    this.requests.push(request);
    const fault = this.fault(request);
    if (fault === "hangs") await new Promise((_, reject) => signal.addEventListener("abort", reject));
    const [status, answer] = fault && fault !== "answer lost" ? [fault] : this.#answer(request);
    await sleep(LATENCY_MS);
    if (typeof fault === "string") throw new TypeError("Failed to fetch");
    return {
      status,
      ok: status === 200,
      type: status === 302 ? "opaqueredirect" : "basic",
      headers: new Map([["Content-Type", answer ? "application/json" : "text/html"]]),
      json: async () => answer,
    };
  }

  #answer({ action, fields, first, ticket }) {
    if (ticket && ticket !== this.ticket) return [404, { error: "The ticket is revoked." }];
    if (!ticket && !this.signedIn) return [302];
    let more;
    if (action === "chunks" && !this.#store(fields)) return [409, { error: "Another window has continued." }];
    if (action === "stop") this.outcome = OUTCOME;
    if (action === "test/abort") this.abort = fields;
    if (action === "confirm" && Number(fields.lost_at_s) === this.lostAtS) this.lostAtS = undefined;
    if (action === "updates") {
      const updates = first ? this.chunks.slice(Number(first)) : undefined;
      more = { ...this.position, updates, ticket: this.ticket, bridge_heard: this.bridgeHeard };
    }
    return [200, { next: this.chunks.length, outcome: this.outcome, lost_at_s: this.lostAtS, ...more }];
  }

  #store({ first, chunks, last }) {
    if (this.outcome) return true;
    if (first > this.chunks.length) return false;
    for (const [place, chunk] of chunks.entries()) {
      this.chunks[first + place] ??= chunk;
      if (JSON.stringify(this.chunks[first + place]) !== JSON.stringify(chunk)) return false;
    }
    if (last || this.position.elapsed_ms >= 1000 * this.plannedS) this.outcome = OUTCOME;
    return true;
  }
}

/** Local storage, whose entries are its own keys. */
class LocalStorage {
  #isFull = false;

  setFull(isFull) {
    this.#isFull = isFull;
  }

  getItem(key) {
    return this[key] ?? null;
  }

  setItem(key, value) {
    if (this.#isFull) throw new Error("QuotaExceededError");
    this[key] = value;
  }

  removeItem(key) {
    delete this[key];
  }
}

/** Exclusive Web Locks, granted in the order of asking. */
class Locks {
  #requests = [];

  request(tab, name, { ifAvailable, signal }, work) {
    if (ifAvailable && this.#requests.some((each) => each.name === name)) return work(null);
    return new Promise((resolve, reject) => {
      const request = { tab, name };
      const leave = () => this.release((each) => each === request);
      request.grant = () => work({ name }).then(resolve, reject).finally(leave);
      signal?.addEventListener("abort", () => {
        if (request.granted) return;
        leave();
        reject(signal.reason);
      });
      this.#requests.push(request);
      this.#grant();
    });
  }

  release(isLeaving) {
    this.#requests = this.#requests.filter((request) => !isLeaving(request));
    this.#grant();
  }

  #grant() {
    for (const request of this.#requests) {
      if (request.granted || this.#requests.find(({ name }) => name === request.name) !== request) continue;
      request.granted = true;
      queueMicrotask(request.grant);
    }
  }
}

/** One page, which drives its recording as monitor.js does. */
class Tab {
  /** A hidden tab at its worst runs no timer at all. */
  hidden = false;
  /** The page that the monitor would go to. */
  outcome;
  #station;
  #closed = false;
  #timer;

  constructor(station) {
    this.#station = station;
    const whileOpen =
      (request) =>
      (...given) =>
        this.#closed ? new Promise(() => {}) : request(...given).finally(() => this.#closed && new Promise(() => {}));
    const { get, postJson, postForm, ServerError } = requests;
    const server = { get: whileOpen(get), postJson: whileOpen(postJson), postForm: whileOpen(postForm), ServerError };
    const locks = station.locks && { request: (...given) => station.locks.request(this, ...given) };
    this.unsent = new Unsent(server, storage, locks);
  }

  show(facts) {
    this.recording = new Recording({ ...facts, receivedAt: performance.now() }, urlOf(facts.id), this.unsent);
    this.recording.onanswer = ({ outcome }) => {
      this.outcome = outcome ?? undefined;
    };
    this.#timer = setInterval(() => this.hidden || this.recording.tick(), 500);
  }

  async connect() {
    const device = new Device(this.#station.oximeter.newLink(), { send: COMMANDS.start }, "contec-v7", COMMANDS, 2);
    return (await device.reopen()) ? device : undefined;
  }

  /** Press "Connect the device". */
  reconnect() {
    return this.#station.finish(this.recording.reconnect(() => this.connect()));
  }

  /** Press "Stop now". */
  async stop() {
    await this.#station.finish(this.recording.stop());
    await this.#station.pass(2);
  }

  /** Close the page. One that lingers keeps its locks until `letGo`. */
  close({ lingers = false } = {}) {
    this.#closed = true;
    clearInterval(this.#timer);
    this.recording?.outbox?.seal();
    this.recording?.device?.link.close();
    if (!lingers) this.letGo();
  }

  letGo() {
    this.#station.locks?.release(({ tab }) => tab === this);
  }
}

export class Station {
  /** Replace the clock and the browser's globals for the length of `test`. */
  constructor(test, { https = true } = {}) {
    const { timeout } = AbortSignal;
    this.clock = FakeTimers.install({
      toFake: ["Date", "performance", "setTimeout", "clearTimeout", "setInterval", "clearInterval"],
    });
    AbortSignal.timeout = (ms) => {
      const controller = new AbortController();
      setTimeout(() => controller.abort(), ms);
      return controller.signal;
    };
    test.after(() => {
      this.clock.uninstall();
      AbortSignal.timeout = timeout;
    });
    this.oximeter = new Oximeter();
    this.server = new Server();
    this.locks = https ? new Locks() : undefined;
    this.localStorage = new LocalStorage();
    define("localStorage", this.localStorage);
    define("document", { cookie: "csrftoken=token" });
    define("fetch", (url, options) => this.server.fetch(url, options));
  }

  /** The keys of the chunks and aborts that wait in local storage. */
  get unsent() {
    return Object.keys(this.localStorage).filter((key) => /chunk|abort/.test(key));
  }

  /** The recording as the server would describe it in a page made now. */
  get facts() {
    return { id: ID, ticket: this.server.ticket, bridged: false, ...this.server.position };
  }

  pass(seconds) {
    return this.clock.tickAsync(1000 * seconds);
  }

  /** Let time pass until the promise has settled, and return its value. */
  async finish(promise) {
    const pending = Symbol("pending");
    for (let step = 0; step < 1000; step++) {
      await this.pass(step && LATENCY_MS / 1000);
      const value = await Promise.race([promise, pending]);
      if (value !== pending) return value;
    }
    assert.fail("It never finished.");
  }

  goOffline() {
    this.server.fault = () => "unreachable";
  }

  goOnline() {
    this.server.fault = () => undefined;
  }

  /** Press "Start recording". */
  async start() {
    const tab = new Tab(this);
    tab.show(this.facts);
    await tab.recording.begin();
    tab.recording.use(await tab.connect());
    return tab;
  }

  /** Open the page of the running recording. A Bluetooth device is not given back without a chooser. */
  open({ facts = this.facts, bluetooth = false } = {}) {
    const tab = new Tab(this);
    tab.unsent.rescueOthers(urlOf, ID);
    tab.show(facts);
    tab.recording.resume(async () => (bluetooth ? undefined : tab.connect()));
    tab.recording.tick();
    return tab;
  }

  /** Open the start form of the next person. */
  openStartForm() {
    new Tab(this).unsent.rescueOthers(urlOf);
  }

  /** Open the page of the recording's outcome, and tell whether it sent all that was left. */
  openOutcome() {
    return this.finish(new Tab(this).unsent.rescue(ID, urlOf(ID)));
  }
}
