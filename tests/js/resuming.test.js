// A recording passes from one page to another: after a reload, from a closed tab, or to a second tab.

import assert from "node:assert/strict";
import { test } from "node:test";
import { OUTCOME, Station } from "./station.js";

/** Record for `sentS` seconds with the network, then for `unsentS` without it. */
async function recorded(t, sentS, unsentS = 0) {
  const station = new Station(t);
  const tab = await station.start();
  await station.pass(sentS);
  if (unsentS) station.goOffline();
  await station.pass(unsentS);
  return { station, tab, server: station.server, oximeter: station.oximeter };
}

function assertTimesRise(server) {
  assert.deepEqual(
    server.times,
    [...server.times].sort((a, b) => a - b),
  );
}

test("a reload with chunks unsent loses only its own time", async (t) => {
  const { station, tab, server } = await recorded(t, 15, 20);
  tab.close();
  await station.pass(1);
  station.goOnline();
  const reloaded = station.open();
  await station.pass(10);
  assert.equal(reloaded.recording.state, "receiving");
  await reloaded.stop();
  assert.deepEqual(server.runs, [
    [0, 35],
    [36, 46],
  ]);
  assertTimesRise(server);
  assert.deepEqual(station.unsent, []);
});

for (const unsentS of [0, 5]) {
  test(`a reload goes on from what was sent while the new page was on its way, with ${unsentS} s unsent`, async (t) => {
    const station = new Station(t);
    const [tab, outdated] = [await station.start(), station.facts];
    await station.pass(30);
    station.goOffline();
    await station.pass(unsentS);
    tab.close();
    await station.pass(1);
    station.goOnline();
    const reloaded = station.open({ facts: outdated });
    await station.pass(10);
    await reloaded.stop();
    assert.deepEqual(station.server.runs, [
      [0, 30 + unsentS],
      [31 + unsentS, 41 + unsentS],
    ]);
    assertTimesRise(station.server);
  });
}

test("a chunk whose acknowledgement the old page never saw is not sent again", async (t) => {
  const { station, tab, server } = await recorded(t, 10);
  server.fault = () => "answer lost";
  await station.pass(5);
  tab.close();
  station.goOnline();
  const reloaded = station.open();
  await station.pass(5);
  await reloaded.stop();
  assert.deepEqual(server.runs, [
    [0, 15],
    [15, 20],
  ]);
  assert.deepEqual(station.unsent, []);
});

test("a reloaded page waits for the old one to let go", async (t) => {
  const { station, tab, server } = await recorded(t, 30);
  tab.close({ lingers: true });
  const reloaded = station.open();
  await station.pass(4.2);
  assert.deepEqual([reloaded.recording.state, reloaded.recording.device], ["connecting", undefined]);
  tab.letGo();
  await station.pass(10.8);
  assert.equal(reloaded.recording.state, "receiving");
  await reloaded.stop();
  assert.deepEqual(server.runs, [
    [0, 30],
    [34.2, 45],
  ]);
  assertTimesRise(server);
});

test("a Bluetooth device needs one click after a reload, and what was unsent does not wait for it", async (t) => {
  const { station, tab, server } = await recorded(t, 15, 5);
  tab.close();
  station.goOnline();
  const reloaded = station.open({ bluetooth: true });
  await station.pass(2);
  assert.deepEqual([reloaded.recording.state, server.runs], ["disconnected", [[0, 20]]]);
  assert.equal(await reloaded.reconnect(), true);
  await station.pass(10);
  await reloaded.stop();
  assert.deepEqual(server.runs, [
    [0, 20],
    [22, 32],
  ]);
});

test("Stop, pressed before the server answers a reloaded page, loses no chunk", async (t) => {
  const { station, tab, server } = await recorded(t, 0, 40);
  tab.close();
  const reloaded = station.open();
  await station.pass(1);
  assert.equal(reloaded.recording.trouble, "offline");
  await reloaded.stop();
  station.goOnline();
  await station.pass(3);
  assert.deepEqual([server.runs, reloaded.outcome, station.unsent], [[[0, 40]], OUTCOME, []]);
});

test("Stop, pressed while the old page still holds the lock, loses no chunk", async (t) => {
  const { station, tab, server } = await recorded(t, 0, 40);
  tab.close({ lingers: true });
  station.goOnline();
  const reloaded = station.open();
  await reloaded.stop();
  tab.letGo();
  await station.pass(2);
  assert.deepEqual([server.runs, reloaded.outcome], [[[0, 40]], OUTCOME]);
});

test("a second tab takes over only when the first is closed and it is asked to", async (t) => {
  const { station, tab, server, oximeter } = await recorded(t, 20);
  const second = station.open();
  await station.pass(10);
  assert.equal(second.recording.state, "receiving");
  assert.equal(await second.reconnect(), false);
  tab.close();
  oximeter.heard = [];
  await station.pass(10);
  assert.deepEqual([second.recording.state, oximeter.heard], ["silent", []]);
  assert.equal(await second.reconnect(), true);
  await station.pass(10);
  await second.stop();
  const [before, [from, to], ...others] = server.runs;
  assert.deepEqual([before, Math.round(from), Math.round(to), others], [[0, 30], 40, 50, []]);
  assertTimesRise(server);
});

test("a browser that has gone on to another person sends what it holds and leaves the device alone", async (t) => {
  const { station, tab, server, oximeter } = await recorded(t, 5, 10);
  tab.close();
  station.localStorage.setItem("ritmscreen.sending", '"another"');
  station.goOnline();
  oximeter.heard = [];
  station.open();
  await station.pass(10);
  assert.deepEqual([server.runs, oximeter.heard], [[[0, 15]], []]);
});

test("a page with no device continues after what another computer has sent meanwhile", async (t) => {
  const { station, tab, server } = await recorded(t, 5);
  tab.close();
  const reloaded = station.open({ bluetooth: true });
  await station.pass(2);
  server.chunks.push({ data: "AAE=", reads: [[6000, 2]], fresh: true });
  await station.pass(1);
  await reloaded.reconnect();
  await station.pass(5);
  await reloaded.stop();
  assert.deepEqual([server.runs.at(-1), reloaded.outcome], [[8, 13], OUTCOME]);
});

test("a watcher tells a silent bridge from a silent device, and can stop the recording", async (t) => {
  const station = new Station(t);
  const watcher = station.open({ facts: { ...station.facts, bridged: true, ticket: null } });
  station.server.bridgeHeard = true;
  await station.pass(4);
  assert.equal(watcher.recording.state, "silent");
  station.server.bridgeHeard = false;
  await station.pass(1);
  assert.equal(watcher.recording.state, "bridge-down");
  await watcher.stop();
  assert.deepEqual([station.server.requests.at(-1).action, watcher.outcome], ["stop", OUTCOME]);
});

test("what a closed page left unsent goes out from the next person's page", async (t) => {
  const { station, tab, server } = await recorded(t, 0, 35);
  tab.close();
  station.goOnline();
  station.openStartForm();
  await station.pass(1);
  assert.deepEqual([server.runs, server.outcome, station.unsent], [[[0, 35]], null, []]);
});

test("unsent chunks go out only once their old page has let go", async (t) => {
  const { station, tab, server } = await recorded(t, 0, 5);
  tab.close({ lingers: true });
  station.goOnline();
  station.openStartForm();
  await station.pass(60);
  assert.deepEqual(server.runs, []);
  tab.letGo();
  await station.pass(1);
  assert.deepEqual([server.runs, station.unsent], [[[0, 5]], []]);
});

test("chunks of a recording that ended during a reload are left for its outcome's page", async (t) => {
  const { station, tab, server, oximeter } = await recorded(t, 5, 10);
  tab.close();
  station.goOnline();
  [server.outcome, oximeter.heard] = [OUTCOME, []];
  const reloaded = station.open();
  await station.pass(2);
  assert.deepEqual([reloaded.outcome, oximeter.heard], [OUTCOME, []]);
  reloaded.close();
  // The server reopens a recording that it has closed as abandoned.
  server.outcome = null;
  assert.equal(await station.openOutcome(), true);
  assert.deepEqual(server.runs, [[0, 15]]);
});

for (const [fault, isKept] of [
  ["unreachable", true],
  [403, true],
  [404, false],
]) {
  test(`a rescue that meets ${fault} ${isKept ? "keeps" : "gives up"} what it could not send`, async (t) => {
    const { station, tab, server } = await recorded(t, 0, 5);
    tab.recording.keepAbort("pain");
    tab.close();
    const before = station.unsent;
    server.fault = () => fault;
    assert.equal(await station.openOutcome(), false);
    assert.deepEqual(station.unsent, isKept ? before : []);
  });
}

test("the reason for stopping a test outlasts a reload", async (t) => {
  const { station, tab, server } = await recorded(t, 5, 5);
  tab.recording.keepAbort("dizziness");
  await tab.stop();
  tab.close();
  const reloaded = station.open();
  assert.deepEqual(reloaded.recording.unsentAbort, { reason: "dizziness", at_s: 10 });
  await reloaded.stop();
  station.goOnline();
  await station.pass(3);
  assert.deepEqual(server.abort, { reason: "dizziness", at_s: "10" });
  assert.deepEqual([server.runs, reloaded.outcome], [[[0, 10]], OUTCOME]);
});

test("the reason for stopping a test reaches a recording that was closed meanwhile", async (t) => {
  const { station, tab, server } = await recorded(t, 5, 5);
  tab.recording.keepAbort("dizziness");
  tab.close();
  server.outcome = OUTCOME;
  station.goOnline();
  assert.equal(await station.openOutcome(), true);
  assert.deepEqual([server.abort.reason, station.unsent], ["dizziness", []]);
});
