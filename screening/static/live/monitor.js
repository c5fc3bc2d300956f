// The monitor's page: the start form, then the recording until its outcome.

import "../dynamics/choice.js";
import { Guide } from "../dynamics/guide.js";
import { playRest, watchPhases } from "../dynamics/phases.js";
import { answersSaved, askDuring } from "../questionnaire.js";
import { unsent } from "./claims.js";
import { Connector, DeviceError, obstacleTo, rememberedDevice } from "./connecting.js";
import { Display } from "./display.js";
import { Marks } from "./marks.js";
import { part, phrase, setup, showProblem, urlOf, urls, write } from "./page.js";
import { Recording } from "./recording_state.js";
import { postForm } from "./server.js";
import { waitForStart } from "./start.js";
import { load, save } from "./storage.js";

const TICK_MS = 500;
const CALM = ["good", "settling", "connecting", "finishing"];
const UNHEARD = ["connecting", "disconnected", "silent", "blind", "taken", "bridge-down", "unconfirmed"];

const connector = new Connector(setup.devices, urls);
unsent.rescueOthers(urlOf, setup.recording?.id);
const receivedAt = performance.getEntriesByType("navigation")[0]?.responseStart ?? 0;
const [facts, firstDevice] = setup.recording ? [{ ...setup.recording, receivedAt }] : await waitForStart(connector);
const url = urlOf(facts.id);
askDuring(facts.id);
const recording = new Recording(facts, url, unsent);
if (firstDevice) await recording.begin();
const marks = new Marks(part("marks"), facts.id, `${url}marks/`);

history.replaceState(null, "", url);
part("start")?.remove();
part("failures")?.remove();
part("monitor").hidden = false;
// On a laptop the questions would push the sensor's state and a test's prompts off the screen.
if (part("questionnaire")) part("banner").after(part("questionnaire"));
scrollTo(0, 0);
part("simulated-tag").hidden = !facts.simulated;
part("device-name").textContent = setup.devices.protocols[facts.protocol].label;
part("window").value = facts.window;
const display = new Display(setup, facts, marks);

function state() {
  const { state } = recording;
  if (state !== "receiving") return state;
  if (display.contact === "off") return setup.devices.protocols[facts.protocol].has_wave ? "finger-out" : "strap-off";
  return display.contact === "good" && display.latest.settling_s ? "settling" : display.contact;
}

function showState() {
  const name = state();
  display.setCurrent(!UNHEARD.includes(name));
  write(part("state"), phrase(name));
  write(part("advice"), phrase(`${name}-advice`));
  Object.assign(part("banner").dataset, { state: name, calm: CALM.includes(name) });
  part("reconnect").hidden = facts.bridged || !["disconnected", "silent"].includes(name) || facts.simulated;
  part("confirm-person").hidden = name !== "unconfirmed";
  part("offline").hidden = recording.trouble !== "offline";
  part("signed-out").hidden = recording.trouble !== "signed-out" && !recording.signedOut;
  document.title = `${CALM.includes(name) ? part(facts.guided ? "guide-timer" : "remaining").textContent : phrase(name)} · RitmScreen`;
}

recording.onchange = showState;
recording.onanswer = async (answer) => {
  display.take(answer);
  showState();
  if (!answer.outcome) return marks.send();
  while ((recording.trouble = await marks.send())) await new Promise((retry) => setTimeout(retry, 1000));
  await answersSaved();
  location.replace(answer.outcome);
};
recording.ondevice = (device) => facts.phases && playRest(device);

// The chooser needs a click, so this is the one step that the page cannot take by itself.
async function chooseDevice() {
  const sources = setup.devices.probes.filter((probe) => probe.expected.includes(facts.protocol)).map((probe) => probe.source);
  const source = [load("habits")?.source, rememberedDevice()?.source, ...sources].find((each) => sources.includes(each));
  if (obstacleTo(source)) throw new DeviceError(obstacleTo(source));
  if (!(await recording.reconnect(() => connector.connect(source, facts.protocol)))) throw new DeviceError("other-tab");
}

part("reconnect").addEventListener("click", () => {
  showProblem();
  chooseDevice().catch(showProblem);
});
part("confirm-person").addEventListener("click", async () => {
  showProblem();
  await recording.confirmPerson().catch(showProblem);
  showState();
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
addEventListener("beforeunload", (event) => (recording.device || recording.unsentAbort) && !recording.over && event.preventDefault());

if (firstDevice) recording.use(firstDevice);
else recording.resume(() => connector.resume(facts));
if (facts.guided) new Guide(recording);
if (facts.phases) watchPhases(recording);
setInterval(() => recording.tick(), TICK_MS);
recording.tick();
