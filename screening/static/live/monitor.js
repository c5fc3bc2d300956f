// The monitor's page: the start form, then the recording until its outcome.

import "../dynamics/choice.js";
import { Guide } from "../dynamics/guide.js";
import { watchPhases } from "../dynamics/phases.js";
import { Connector, DeviceError, obstacleTo, rememberedDevice } from "./connecting.js";
import { Display } from "./display.js";
import { Marks } from "./marks.js";
import { part, phrase, setup, showProblem, urlOf, urls, write } from "./page.js";
import { claim, Recording, rescue } from "./recording.js";
import { get, postForm } from "./server.js";
import { waitForStart } from "./start.js";
import { load, save } from "./storage.js";

const TICK_MS = 500;
const SILENT_MS = 3000;
const CALM = ["good", "settling", "finishing"];

const connector = new Connector(setup.devices, urls);
rescue(urlOf, setup.recording?.id);
const receivedAt = performance.getEntriesByType("navigation")[0]?.responseStart ?? 0;
const [facts, firstDevice] = setup.recording ? [{ ...setup.recording, receivedAt }] : await waitForStart(connector);
const url = urlOf(facts.id);
const isSender = !facts.bridged && (await claim(facts.id));
const recording = new Recording(facts, url, isSender);
const marks = new Marks(part("marks"), facts.id, `${url}marks/`);
let updatedAt = performance.now();

history.replaceState(null, "", url);
part("start")?.remove();
part("failures")?.remove();
part("monitor").hidden = false;
scrollTo(0, 0);
part("simulated-tag").hidden = !facts.simulated;
part("device-name").textContent = setup.devices.protocols[facts.protocol].label;
part("window").value = facts.window;
const display = new Display(setup, facts, marks);

function state() {
  if (recording.ending || recording.over) return recording.trouble === "refused" ? "taken" : "finishing";
  const silent = performance.now() - (recording.device?.heardAt ?? updatedAt) > SILENT_MS;
  if (recording.device ? !recording.device.connected : isSender && silent) return "disconnected";
  if (recording.trouble && !(recording.device && silent)) return "blind";
  if (silent) return "silent";
  if (display.contact === "off") return setup.devices.protocols[facts.protocol].has_wave ? "finger-out" : "strap-off";
  return display.contact === "good" && display.latest.settling_s ? "settling" : display.contact;
}

function showState() {
  const name = state();
  write(part("state"), phrase(name));
  write(part("advice"), phrase(`${name}-advice`));
  Object.assign(part("banner").dataset, { state: name, calm: CALM.includes(name) });
  part("reconnect").hidden = !isSender || !["disconnected", "silent"].includes(name) || facts.simulated;
  part("offline").hidden = recording.trouble !== "offline";
  part("signed-out").hidden = recording.trouble !== "signed-out" && !recording.signedOut;
  document.title = `${CALM.includes(name) ? part(facts.guided ? "guide-timer" : "remaining").textContent : phrase(name)} · RitmScreen`;
}

recording.onchange = showState;
recording.onanswer = async (answer) => {
  if (answer.updates?.length) updatedAt = performance.now();
  display.take(answer);
  showState();
  if (!answer.outcome) return marks.send();
  while ((recording.trouble = await marks.send())) await new Promise((retry) => setTimeout(retry, 1000));
  location.replace(answer.outcome);
};

// The chooser needs a click, so this is the one step that the page cannot take by itself.
part("reconnect").addEventListener("click", async () => {
  const sources = setup.devices.probes.filter((probe) => probe.expected.includes(facts.protocol)).map((probe) => probe.source);
  const source = [load("habits")?.source, rememberedDevice()?.source, ...sources].find((each) => sources.includes(each));
  showProblem();
  try {
    if (obstacleTo(source)) throw new DeviceError(obstacleTo(source));
    await recording.device?.stop();
    if (recording.device) recording.device.connected = false;
    recording.use(await connector.connect(source, facts.protocol));
  } catch (error) {
    showProblem(error);
  }
});

part("stop").addEventListener("click", () => recording.stop());
part("mark").addEventListener("click", () => {
  marks.add(recording.now() / 1000);
  display.redraw();
});
part("window").addEventListener("change", async ({ target }) => {
  if (!target.reportValidity()) return;
  save("window", target.value);
  const answer = await postForm(`${url}window/`, { window: target.value }).catch(() => ({}));
  display.take(answer);
  target.value = display.window;
});

// A computer that sleeps ends the stream. The browser drops this lock whenever the tab is hidden.
const stayAwake = () => document.hidden || navigator.wakeLock?.request("screen").catch(() => {});
document.addEventListener("visibilitychange", stayAwake);
stayAwake();
addEventListener("pagehide", () => recording.outbox?.seal());
addEventListener("beforeunload", (event) => recording.device && !recording.over && event.preventDefault());

if (setup.recording) display.take(await get(`${url}updates/`).catch(() => ({})));
// Only the browser that began a recording takes its device up again unasked: here it may be on someone else.
if (firstDevice) save("sending", facts.id);
const resumes = isSender && !firstDevice && load("sending") === facts.id;
const device = resumes ? await connector.resume(facts).catch(() => undefined) : firstDevice;
if (device) recording.use(device);
if (facts.guided) new Guide(recording);
if (facts.phases) watchPhases(recording);
setInterval(() => recording.tick(), TICK_MS);
recording.tick();
