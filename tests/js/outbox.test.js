// How reads become numbered chunks, and what a new page finds of them.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as store from "../../screening/static/live/storage.js";
import { Outbox, packReads } from "../../screening/static/live/unsent.js";
import { ID, Station } from "./station.js";

const open = (next) => new Outbox({ store }, ID, "/", next);
const contents = (outbox) => outbox.waiting.map(({ data, fresh }) => [atob(data), fresh]);

function addChunks(outbox, letters) {
  for (const letter of letters) {
    outbox.add(0, Buffer.from(letter));
    outbox.seal();
  }
}

test("a chunk has the form that the manual shows", () => {
  const bytes = Uint8Array.of(0x01, 0xe0, 0x84, 0x93, 0x92, 0xbc, 0xe3, 0xff, 0xff);
  assert.equal(
    JSON.stringify(packReads([{ time: 16.6667, bytes }], true)),
    '{"data":"AeCEk5K84///","reads":[[16.7,9]],"fresh":true}',
  );
});

test("a read larger than 8 KiB is cut into several chunks", (t) => {
  new Station(t);
  const outbox = open(0);
  outbox.add(7, new Uint8Array(20_000));
  outbox.seal();
  assert.deepEqual(
    outbox.waiting.map(({ reads }) => reads),
    [[[7, 8192]], [[7, 8192]], [[7, 3616]]],
  );
});

test("a new page finds the chunks in the order of their numbers, less those that the server has", (t) => {
  const station = new Station(t);
  addChunks(open(7), "abcde");
  const outbox = open(9);
  assert.deepEqual([outbox.first, outbox.waiting.map(({ data }) => atob(data))], [9, ["c", "d", "e"]]);
  assert.deepEqual(
    station.unsent,
    [9, 10, 11].map((number) => `ritmscreen.chunk.${ID}.${number}`),
  );
});

test("a chunk that could not be saved becomes a break, and those after it move up", (t) => {
  const station = new Station(t);
  const outbox = open(0);
  addChunks(outbox, "ab");
  station.localStorage.setFull(true);
  addChunks(outbox, "c");
  station.localStorage.setFull(false);
  addChunks(outbox, "de");
  const expected = [
    ["a", true],
    ["b", false],
    ["d", true],
    ["e", false],
  ];
  assert.deepEqual(contents(open(0)), expected);
  assert.deepEqual(contents(open(0)), expected, "The same after a second reload");
});
