// Numbered chunks, kept in the browser until the server has acknowledged them.

import { postForm, postJson } from "./server.js";
import { forget, keysUnder, load, save } from "./storage.js";

const BATCH = 30;
const LARGEST_BYTES = 8192;

export function packReads(reads, fresh = false) {
  const text = reads.map(({ bytes }) => String.fromCharCode(...bytes)).join("");
  return { data: btoa(text), reads: reads.map(({ time, bytes }) => [Math.round(time * 10) / 10, bytes.length]), fresh };
}

// Why and when a test was stopped. It waits as chunks do, and goes ahead of them, since they may end the recording.
const unsentAborts = new Map();

export const unsentAbort = (id) => unsentAborts.get(id) ?? load(`abort.${id}`);
export const recordingsWithAborts = () => keysUnder("abort.");

export function keepAbort(id, abort) {
  unsentAborts.set(id, abort);
  save(`abort.${id}`, abort);
}

export function forgetAbort(id) {
  unsentAborts.delete(id);
  forget(`abort.${id}`);
}

export async function sendAbort(id, url, ticket) {
  await postForm(`${url}test/abort/`, unsentAbort(id), ticket);
  forgetAbort(id);
}

export class Outbox {
  #reads = [];
  #fresh = true;

  // `next` is the first number that the server lacks, if known.
  constructor(id, url, next) {
    Object.assign(this, { url, prefix: `chunk.${id}.`, waiting: [] });
    const numbers = keysUnder(this.prefix).map(Number).sort((a, b) => a - b);
    this.first = next ?? numbers[0] ?? 0;
    let expected = this.first;
    for (const number of numbers) {
      const chunk = load(this.prefix + number);
      if (number === expected && this.end === number && chunk) this.waiting.push(chunk);
      else {
        // It is acknowledged already; or one before it could not be saved, and it moves up to close the hole.
        forget(this.prefix + number);
        if (number >= this.first && chunk) this.#keep({ ...chunk, fresh: chunk.fresh || number !== expected });
      }
      expected = Math.max(expected, number + 1);
    }
  }

  static recordingsWithChunks = () => new Set(keysUnder("chunk.").map((key) => key.split(".")[0]));

  get end() {
    return this.first + this.waiting.length;
  }

  get latestTime() {
    return this.waiting.at(-1)?.reads.at(-1)[0] ?? 0;
  }

  // When the oldest read that is in no chunk yet arrived.
  get openSince() {
    return this.#reads[0]?.time ?? Infinity;
  }

  add(time, bytes) {
    for (let at = 0; at < bytes.length; at += LARGEST_BYTES) {
      this.#reads.push({ time, bytes: bytes.subarray(at, at + LARGEST_BYTES) });
      if (this.#reads.reduce((sum, read) => sum + read.bytes.length, 0) >= LARGEST_BYTES) this.seal();
    }
  }

  seal() {
    if (!this.#reads.length) return;
    this.#keep(packReads(this.#reads.splice(0), this.#fresh));
    this.#fresh = false;
  }

  // What comes next does not continue what came before.
  markBreak() {
    this.seal();
    this.#fresh = true;
  }

  async send(ending = false, ticket = undefined) {
    const chunks = this.waiting.slice(0, BATCH);
    const last = ending && chunks.length === this.waiting.length;
    const answer = await postJson(this.url, { first: this.first, chunks, last }, ticket);
    this.#drop(answer.outcome ? this.waiting.length : Math.min(chunks.length, answer.next - this.first));
    return answer;
  }

  clear() {
    this.#reads = [];
    this.#drop(this.waiting.length);
  }

  #keep(chunk) {
    save(this.prefix + this.end, chunk);
    this.waiting.push(chunk);
  }

  #drop(count) {
    for (const _ of this.waiting.splice(0, count)) forget(this.prefix + this.first++);
  }
}
