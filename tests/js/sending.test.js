// One page sends a recording through every fault of the network, the sign-in and the device.

import assert from "node:assert/strict";
import { test } from "node:test";
import { OUTCOME, Station } from "./station.js";

async function started(t, options) {
  const station = new Station(t, options);
  const tab = await station.start();
  return { station, tab, server: station.server, oximeter: station.oximeter, recording: tab.recording };
}

const count = (list, wanted) => list.filter((each) => each === wanted).length;

test("chunks go out twice a second on the ticket, and Stop sends the rest", async (t) => {
  const { station, tab, server, oximeter, recording } = await started(t);
  await station.pass(10.2);
  assert.equal(recording.state, "receiving");
  assert.ok(server.chunks.length >= 18 && server.chunks.length <= 20);
  await tab.stop();
  assert.deepEqual(server.runs, [[0, 10.2]]);
  assert.deepEqual(new Set(server.requests.map(({ ticket }) => ticket)), new Set(["ticket"]));
  assert.deepEqual([tab.outcome, recording.state, station.unsent], [OUTCOME, "finishing", []]);
  assert.equal(oximeter.heard.at(-1), "stop");
});

test("nothing is lost when the network drops for a minute and Stop is pressed meanwhile", async (t) => {
  const { station, tab, server, recording } = await started(t);
  await station.pass(5);
  station.goOffline();
  await station.pass(60);
  assert.deepEqual([recording.trouble, recording.state], ["offline", "blind"]);
  await tab.stop();
  assert.equal(tab.outcome, undefined);
  station.goOnline();
  await station.pass(2);
  assert.deepEqual(server.runs, [[0, 65]]);
  assert.deepEqual([tab.outcome, recording.trouble, station.unsent], [OUTCOME, undefined, []]);
});

test("a failed request is tried again after a second, and no sooner", async (t) => {
  const { station, server } = await started(t);
  station.goOffline();
  await station.pass(20);
  const pauses = server.requests.slice(1).map(({ at }, before) => at - server.requests[before].at);
  assert.ok(Math.min(...pauses) >= 1000 && Math.max(...pauses) <= 1100, String(pauses));
});

test("a backlog goes out in batches of 30, and only the last one ends the recording", async (t) => {
  const { station, tab, server } = await started(t);
  station.goOffline();
  await station.pass(40);
  await tab.stop();
  const waiting = station.unsent.length;
  server.requests = [];
  station.goOnline();
  await station.pass(2);
  assert.deepEqual(
    server.requests.map(({ fields }) => [fields.first, fields.chunks.length, fields.last]),
    [
      [0, 30, false],
      [30, 30, false],
      [60, waiting - 60, true],
    ],
  );
});

for (const fault of ["unreachable", "answer lost", "hangs", 500, 502]) {
  test(`nothing is lost or doubled after 20 s of this fault of the server: ${fault}`, async (t) => {
    const { station, tab, server, recording } = await started(t);
    await station.pass(20);
    server.fault = () => fault;
    await station.pass(20);
    station.goOnline();
    await station.pass(5);
    assert.equal(recording.state, "receiving");
    await tab.stop();
    assert.deepEqual(server.runs, [[0, 45]]);
  });
}

test("a hidden tab keeps the device alive, loses nothing and stops by itself", async (t) => {
  const { station, tab, server, oximeter } = await started(t);
  [tab.hidden, server.plannedS] = [true, 70];
  await station.pass(72);
  const [[from, to], ...others] = server.runs;
  assert.deepEqual([from, Math.floor(to), others], [0, 70, []]);
  assert.deepEqual([tab.outcome, oximeter.heard.at(-1), station.unsent], [OUTCOME, "stop", []]);
});

test("a hidden tab sends its backlog when the network returns", async (t) => {
  const { station, tab, server } = await started(t);
  tab.hidden = true;
  station.goOffline();
  await station.pass(30);
  station.goOnline();
  await station.pass(2);
  assert.ok(server.runs[0][1] > 31);
});

test("the sign-in is renewed every 30 s", async (t) => {
  const { station, server } = await started(t);
  await station.pass(100);
  const renewals = server.requests.filter(({ ticket }) => !ticket);
  assert.deepEqual(
    renewals.map(({ at }) => at),
    [30_000, 60_000, 90_000],
  );
});

test("a recording goes on while its operator's sign-in has lapsed", async (t) => {
  const { station, tab, server, recording } = await started(t);
  server.signedIn = false;
  await station.pass(35);
  assert.deepEqual([recording.signedOut, recording.state], [true, "receiving"]);
  assert.ok(server.runs[0][1] > 34);
  server.signedIn = true;
  await station.pass(2);
  assert.equal(recording.signedOut, false);
  await tab.stop();
  assert.deepEqual(server.runs, [[0, 37]]);
});

test("what is unsent when its ticket is revoked waits for a sign-in, which brings a new ticket", async (t) => {
  const { station, tab, server, recording } = await started(t);
  [server.signedIn, server.ticket] = [false, "renewed"];
  await station.pass(35);
  assert.deepEqual([recording.trouble, recording.state, server.runs], ["signed-out", "blind", []]);
  server.signedIn = true;
  await station.pass(2);
  await tab.stop();
  assert.deepEqual(server.runs, [[0, 37]]);
  assert.equal(server.requests.at(-1).ticket, "renewed");
});

test("a page whose recording another sender has continued stops its device and gives up", async (t) => {
  const { station, server, oximeter, recording } = await started(t);
  await station.pass(5);
  server.chunks.push({ data: "", reads: [[5000, 0]], fresh: true });
  await station.pass(2);
  assert.deepEqual([recording.state, oximeter.heard.at(-1), station.unsent], ["taken", "stop", []]);
  server.requests = [];
  await station.pass(5);
  assert.deepEqual(server.requests, []);
});

test("a port error and a pulled cable are breaks, and the device is started again unasked", async (t) => {
  const { station, tab, server, oximeter, recording } = await started(t);
  await station.pass(20);
  oximeter.parityError();
  await station.pass(10);
  oximeter.unplug();
  assert.equal(recording.state, "disconnected");
  await station.pass(20);
  oximeter.plugged = true;
  await station.pass(20);
  assert.deepEqual([recording.state, count(oximeter.heard, "start")], ["receiving", 2]);
  await tab.stop();
  const wholeSeconds = server.runs.map((run) => run.map(Math.floor));
  assert.deepEqual(wholeSeconds, [
    [0, 20],
    [20, 30],
    [50, 70],
  ]);
});

test("a device is silent after 3 s without data, even while the server is away", async (t) => {
  const { station, oximeter, recording } = await started(t);
  await station.pass(5);
  station.goOffline();
  recording.device.link.write = async () => {};
  oximeter.fallAsleep();
  await station.pass(3);
  assert.equal(recording.state, "blind");
  await station.pass(0.1);
  assert.equal(recording.state, "silent");
});

test("after a long loss of the pulse the page waits until the person is confirmed", async (t) => {
  const { station, server, recording } = await started(t);
  server.lostAtS = 40.5;
  await station.pass(2);
  assert.equal(recording.state, "unconfirmed");
  await station.finish(recording.confirmPerson());
  assert.deepEqual([server.lostAtS, recording.state], [undefined, "receiving"]);
});

test("the time that a computer sleeps counts, though its steady clock stands still", async (t) => {
  const { station, recording } = await started(t);
  await station.pass(10);
  station.clock.setSystemTime(Date.now() + 600_000);
  assert.equal(recording.now(), 610_000);
});

test("a wall clock that is set back or nudged does not move the recording's", async (t) => {
  const { station, recording } = await started(t);
  await station.pass(10);
  for (const shiftMs of [-3_600_000, 1000]) {
    station.clock.setSystemTime(Date.now() + shiftMs);
    assert.equal(recording.now(), 10_000);
  }
});

test("a browser with full storage records from memory", async (t) => {
  const { station, tab, server } = await started(t);
  station.localStorage.setFull(true);
  station.goOffline();
  await station.pass(10);
  tab.recording.keepAbort("pain");
  station.goOnline();
  await tab.stop();
  assert.deepEqual([server.runs, server.abort.reason], [[[0, 10]], "pain"]);
});

test("a page without HTTPS records without locks", async (t) => {
  const { station, tab, server } = await started(t, { https: false });
  await station.pass(10);
  await tab.stop();
  assert.deepEqual([server.runs, tab.outcome], [[[0, 10]], OUTCOME]);
});

test("a test stopped offline keeps its first reason and time, which go ahead of the chunks", async (t) => {
  const { station, tab, server, recording } = await started(t);
  station.goOffline();
  await station.pass(10);
  recording.keepAbort("dizziness");
  await tab.stop();
  recording.keepAbort("pain");
  server.requests = [];
  station.goOnline();
  await station.pass(2);
  assert.deepEqual(server.abort, { reason: "dizziness", at_s: "10" });
  assert.deepEqual(
    server.requests.map(({ action }) => action),
    ["test/abort", "chunks"],
  );
  assert.deepEqual([tab.outcome, recording.unsentAbort, station.unsent], [OUTCOME, undefined, []]);
});
