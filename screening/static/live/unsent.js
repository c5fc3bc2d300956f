// What the server does not have yet: numbered chunks, and the reason for stopping a test. Both outlast the page, and
// only the tab that holds a recording's lock sends them.

const CHUNKS_PER_REQUEST = 30;
const MAX_CHUNK_BYTES = 8192;

/**
 * Bytes as a device gave them, with their arrival in milliseconds since the recording began.
 * @typedef {{ time: number, bytes: Uint8Array }} Read
 */

/**
 * Reads packed for the server: base64, each read's time and length, and whether the link broke just before.
 * @typedef {{ data: string, reads: [number, number][], fresh: boolean }} Chunk
 */

/**
 * Why and when a functional test was stopped.
 * @typedef {{ reason: string, at_s: number }} Abort
 */

/**
 * The server's answer about a recording.
 * @typedef {object} Answer
 * @property {number} next The first chunk number that is not stored.
 * @property {string | null} [outcome] The page to go to, once the recording has ended.
 * @property {unknown[]} [updates] What the monitor draws.
 * @property {number} [elapsed_ms]
 * @property {number} [lost_at_s]
 * @property {boolean} [bridge_heard]
 * @property {string | null} [ticket]
 */

/**
 * The kind of a failed request: try again, try again after a sign-in, or give up.
 * @typedef {"offline" | "signed-out" | "refused"} Trouble
 */

/**
 * Requests to the server, which reject with a `ServerError`. A ticket stands in for the sign-in.
 * @typedef {object} Server
 * @property {(url: string) => Promise<Answer>} get
 * @property {(url: string, body: object, ticket?: string | null) => Promise<Answer>} postJson
 * @property {(url: string, fields: object, ticket?: string | null) => Promise<Answer>} postForm
 * @property {new (kind: Trouble) => Error & { kind: Trouble }} ServerError
 */

/**
 * JSON values that outlast a reload. A value that cannot be saved is silently missing.
 * @typedef {object} Store
 * @property {(key: string) => unknown} load
 * @property {(key: string, value: unknown) => void} save
 * @property {(key: string) => void} forget
 * @property {(start: string) => string[]} keysUnder The rest of each key that starts so.
 */

/**
 * Pack reads into one chunk.
 * @param {Read[]} reads
 * @returns {Chunk}
 */
export function packReads(reads, fresh = false) {
  const text = reads.map(({ bytes }) => String.fromCharCode(...bytes)).join("");
  return {
    data: btoa(text),
    reads: reads.map(({ time, bytes }) => [Math.round(time * 10) / 10, bytes.length]),
    fresh,
  };
}

/** Cuts one recording's reads into numbered chunks, and keeps each until the server has acknowledged it. */
export class Outbox {
  /** @type {Chunk[]} */
  waiting = [];
  /** @type {Read[]} */
  #reads = [];
  #fresh = true;
  #server;
  #store;
  #url;
  #prefix;

  /**
   * Load the chunks that earlier pages have left.
   * @param {{ server: Server, store: Store }} services
   * @param {string} id
   * @param {string} url The recording's address.
   * @param {number} [next] The first number that the server lacks, if known.
   */
  constructor({ server, store }, id, url, next) {
    this.#server = server;
    this.#store = store;
    this.#url = `${url}chunks/`;
    this.#prefix = `chunk.${id}.`;
    const numbers = store.keysUnder(this.#prefix).map(Number);
    numbers.sort((a, b) => a - b);
    /** The number of the first chunk that waits. */
    this.first = next ?? numbers[0] ?? 0;
    let expected = this.first;
    for (const number of numbers) {
      const chunk = /** @type {Chunk | undefined} */ (store.load(this.#prefix + number));
      if (number === expected && this.end === number && chunk) this.waiting.push(chunk);
      else {
        // It is acknowledged already; or one before it could not be saved, and it moves up to close the hole.
        store.forget(this.#prefix + number);
        if (number >= this.first && chunk) this.#keep({ ...chunk, fresh: chunk.fresh || number !== expected });
      }
      expected = Math.max(expected, number + 1);
    }
  }

  /** The number that the next chunk will get. */
  get end() {
    return this.first + this.waiting.length;
  }

  /** The time of the last read in a waiting chunk. */
  get latestTime() {
    return this.waiting.at(-1)?.reads.at(-1)?.[0] ?? 0;
  }

  /** The time of the oldest read that is in no chunk yet. */
  get openSince() {
    return this.#reads[0]?.time ?? Infinity;
  }

  /**
   * Add a read to the open chunk, which is sealed when it is full.
   * @param {number} time
   * @param {Uint8Array} bytes
   */
  add(time, bytes) {
    for (let at = 0; at < bytes.length; at += MAX_CHUNK_BYTES) {
      this.#reads.push({ time, bytes: bytes.subarray(at, at + MAX_CHUNK_BYTES) });
      if (this.#reads.reduce((sum, read) => sum + read.bytes.length, 0) >= MAX_CHUNK_BYTES) this.seal();
    }
  }

  /** Close the open chunk and save it. */
  seal() {
    if (!this.#reads.length) return;
    this.#keep(packReads(this.#reads.splice(0), this.#fresh));
    this.#fresh = false;
  }

  /** Record that the next read does not continue the last. */
  markBreak() {
    this.seal();
    this.#fresh = true;
  }

  /**
   * Send one batch, and drop what the server acknowledges.
   * @param {boolean} [stopping] Whether the batch that empties the outbox ends the recording.
   * @param {string | null} [ticket]
   */
  async send(stopping = false, ticket = undefined) {
    const chunks = this.waiting.slice(0, CHUNKS_PER_REQUEST);
    const last = stopping && chunks.length === this.waiting.length;
    const answer = await this.#server.postJson(this.#url, { first: this.first, chunks, last }, ticket);
    this.#drop(answer.outcome ? this.waiting.length : Math.min(chunks.length, answer.next - this.first));
    return answer;
  }

  /** Give up everything that is unsent. */
  clear() {
    this.#reads = [];
    this.#drop(this.waiting.length);
  }

  /** @param {Chunk} chunk */
  #keep(chunk) {
    this.#store.save(this.#prefix + this.end, chunk);
    this.waiting.push(chunk);
  }

  /** @param {number} count */
  #drop(count) {
    for (const _ of this.waiting.splice(0, count)) this.#store.forget(this.#prefix + this.first++);
  }
}

/** Keeps a browser's unsent data for all recordings, and decides which of its tabs sends them. */
export class Unsent {
  /**
   * A copy of the saved aborts, for a browser whose storage is full or forbidden.
   * @type {Map<string, Abort>}
   */
  #aborts = new Map();
  #locks;

  /**
   * @param {Server} server
   * @param {Store} store
   * @param {LockManager} [locks] Without HTTPS a browser has none, and no device either but the demo's.
   */
  constructor(server, store, locks) {
    this.server = server;
    this.store = store;
    this.#locks = locks;
  }

  /** The ids of the recordings that have chunks or an abort saved. */
  get recordingIds() {
    const withChunks = this.store.keysUnder("chunk.").map((key) => key.split(".")[0]);
    return new Set([...withChunks, ...this.store.keysUnder("abort.")]);
  }

  /**
   * Return a recording's unsent abort, if it has one.
   * @param {string} id
   */
  abortOf(id) {
    return this.#aborts.get(id) ?? /** @type {Abort | undefined} */ (this.store.load(`abort.${id}`));
  }

  /**
   * Save an abort until it is sent.
   * @param {string} id
   * @param {Abort} abort
   */
  keepAbort(id, abort) {
    this.#aborts.set(id, abort);
    this.store.save(`abort.${id}`, abort);
  }

  /**
   * Send a recording's abort. Call it before sending chunks, since they may end the recording.
   * @param {string} id
   * @param {string} url
   * @param {string | null} [ticket]
   */
  async sendAbort(id, url, ticket) {
    await this.server.postForm(`${url}test/abort/`, { ...this.abortOf(id) }, ticket);
    this.#forgetAbort(id);
  }

  /**
   * Take a recording's lock until this page goes, and tell whether it came.
   * @param {string} id
   * @param {number} [patienceMs] How long to wait for it. A page that has gone may hold it a moment longer.
   * @returns {Promise<boolean>}
   */
  claim(id, patienceMs) {
    const options = patienceMs ? { signal: AbortSignal.timeout(patienceMs) } : { ifAvailable: true };
    return new Promise((resolve) => {
      this.#withLock(id, options, async (granted) => {
        resolve(granted);
        if (granted) await new Promise(() => {});
      }).catch(() => resolve(false));
    });
  }

  /**
   * Send what closed tabs have left of every recording but this page's own.
   * @param {(id: string) => string} urlOf
   * @param {string} [ownId]
   */
  rescueOthers(urlOf, ownId) {
    for (const id of this.recordingIds) if (id !== ownId) void this.rescue(id, urlOf(id));
  }

  /**
   * Send what is left of a recording once no tab holds its lock, and tell whether all of it reached the server.
   * @param {string} id
   * @param {string} url
   */
  rescue(id, url) {
    return this.#withLock(id, {}, async () => {
      const outbox = new Outbox(this, id, url);
      try {
        if (this.abortOf(id)) await this.sendAbort(id, url);
        while (outbox.waiting.length) await outbox.send();
        return true;
      } catch (error) {
        if (error instanceof this.server.ServerError && error.kind === "refused") {
          outbox.clear();
          this.#forgetAbort(id);
        }
        return false;
      }
    });
  }

  /** @param {string} id */
  #forgetAbort(id) {
    this.#aborts.delete(id);
    this.store.forget(`abort.${id}`);
  }

  /**
   * Run `work` under a recording's lock.
   * @template T
   * @param {string} id
   * @param {LockOptions} options
   * @param {(granted: boolean) => Promise<T>} work
   * @returns {Promise<T>}
   */
  async #withLock(id, options, work) {
    if (!this.#locks) return work(true);
    return this.#locks.request(`ritmscreen.${id}`, options, (lock) => work(Boolean(lock)));
  }
}
