// The form before a recording. It remembers the station's habits between patients.

import { DeviceError, forgetDevice, obstacleTo, rememberedDevice } from "./connecting.js";
import { part, phrase, setup, showProblem, urls, write } from "./page.js";
import { postForm } from "./server.js";
import { load, save } from "./storage.js";

const HABITS = ["source", "model", "posture", "settling_s"];

// Resolves with the new recording's facts and its device, which a bridge's recording lacks.
export function waitForStart(connector) {
  const form = part("start");
  for (const [name, value] of Object.entries(load("habits") ?? {})) choose(form.elements[name], value);
  const describe = () => describeSource(form);
  form.addEventListener("change", describe);
  part("forget").addEventListener("click", () => (forgetDevice(), describe()));
  describe();
  // Pressed before this script had loaded, it would post the form with no device.
  const button = part("start-button");
  button.disabled = false;
  if (document.activeElement === document.body) button.focus();
  return new Promise((started) => {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (button.ariaDisabled === "true") return;
      [button.ariaDisabled, part("connecting").hidden] = ["true", false];
      showProblem();
      try {
        started(await start(form, connector));
      } catch (error) {
        [button.ariaDisabled, part("connecting").hidden] = ["false", true];
        describe();
        showProblem(error);
      }
    });
  });
}

function choose(control, value) {
  if ([...(control ?? [])].some((option) => option.value === value)) control.value = value;
}

function describeSource(form) {
  const source = form.elements.source.value;
  const obstacle = obstacleTo(source);
  part("obstacle").hidden = !obstacle;
  if (obstacle) write(part("obstacle"), phrase(obstacle));
  part("bridge").hidden = source !== "bridge";
  part("model-field").hidden = obstacle || !["serial", "bluetooth"].includes(source);
  const probes = setup.devices.probes.filter((probe) => probe.source === source);
  for (const option of form.elements.model.options) {
    option.hidden = option.disabled = Boolean(option.value) && !probes.some((probe) => probe.expected.includes(option.value));
    if (option.disabled && option.selected) form.elements.model.value = "";
  }
  const known = rememberedDevice();
  const label = known?.source === source && setup.devices.protocols[known.protocol]?.label;
  part("remembered").hidden = !label;
  part("remembered").querySelector("b").textContent = label || "";
}

async function start(form, connector) {
  const fields = new FormData(form);
  const source = fields.get("source");
  if (obstacleTo(source)) throw new DeviceError("choose-another");
  save("habits", Object.fromEntries(HABITS.map((name) => [name, fields.get(name)])));
  const device = source === "bridge" ? undefined : await connector.connect(source, fields.get("model"));
  fields.set("protocol", device?.protocol ?? "");
  fields.set("window", load("window") ?? part("window").value);
  fields.delete("csrfmiddlewaretoken");
  try {
    return [{ ...(await postForm(urls.start, fields)), receivedAt: performance.now() }, device];
  } catch (error) {
    await device?.stop();
    throw error;
  }
}
