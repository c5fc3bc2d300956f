// How a folder's files are divided among requests.

import assert from "node:assert/strict";
import { test } from "node:test";
import { parts } from "../../screening/static/archives/parts.js";

const divided = (files) => parts(files, (file) => file.path).map((part) => part.map((file) => file.path));

test("every file is in one part, and no part has more than the server takes", () => {
  const files = Array.from({ length: 1000 }, (_, at) => ({ path: `old/${at}.txt`, size: 2000 }));
  const found = divided(files);
  assert.deepEqual(
    found.flat(),
    files.map((file) => file.path),
  );
  assert.ok(found.every((part) => part.length <= 400));
});

test("a WFDB record's files travel together, and a large file alone", () => {
  const files = [
    { path: "a/100.hea", size: 100 },
    { path: "a/day.edf", size: 150e6 },
    { path: "a/100.dat", size: 9e6 },
    { path: "b/100.txt", size: 100 },
  ];
  assert.deepEqual(divided(files), [["a/100.hea", "a/100.dat"], ["a/day.edf"], ["b/100.txt"]]);
});
