// Finding the device and its protocol. What to try comes from the server's catalogue, and the server judges the bytes.

import { BluetoothLink } from "./bluetooth.js";
import { Device } from "./device.js";
import { packReads } from "./unsent.js";
import { postJson } from "./server.js";
import { SerialLink } from "./serial.js";
import { SimulatedLink } from "./simulated.js";
import { forget, load, save } from "./storage.js";

const LINKS = { serial: SerialLink, bluetooth: BluetoothLink };
const MOST_HEARD_BYTES = 30_000;

// `phrase` names the page's sentence for it.
export class DeviceError extends Error {
  constructor(phrase, device = "") {
    super(phrase);
    Object.assign(this, { phrase, device });
  }
}

// Why the browser cannot reach this kind of device, if it cannot.
export function obstacleTo(source) {
  if (!LINKS[source]) return undefined;
  if (!isSecureContext) return "insecure";
  return navigator[source] ? undefined : `no-${source}`;
}

export const rememberedDevice = () => load("device");
export const forgetDevice = () => forget("device");

export class Connector {
  constructor(catalogue, urls) {
    Object.assign(this, { catalogue, urls });
  }

  // Call it first in a click's handler: a chooser opens only just after a click. `model` is a protocol, or "".
  async connect(source, model) {
    if (source === "simulated") return this.#simulate();
    const known = rememberedDevice()?.source === source ? rememberedDevice() : undefined;
    const probes = this.catalogue.probes
      .filter((probe) => probe.source === source && (!model || probe.expected.includes(model)))
      .sort((a, b) => isLike(b, known?.probe) - isLike(a, known?.probe));
    const link = (known && (await LINKS[source].recall(known.identity))) ?? (await this.#choose(source, probes));
    // If this one fails, the next press shows the chooser.
    forgetDevice();
    const [probe, protocol] = await this.#recognize(link, probes);
    if (model && protocol !== model) {
      await link.close();
      throw new DeviceError("other-model", this.catalogue.protocols[protocol].label);
    }
    save("device", { source, identity: link.identity, probe, protocol });
    return this.#device(link, probe, protocol);
  }

  // The device of a recording that a reload has interrupted, if the browser gives it back without asking.
  async resume(recording) {
    if (recording.simulated) return this.#simulate(recording.protocol);
    const known = rememberedDevice();
    if (known?.protocol !== recording.protocol || obstacleTo(known.source)) return undefined;
    const link = await LINKS[known.source].recall(known.identity);
    const device = link && this.#device(link, known.probe, known.protocol);
    return (await device?.reopen()) ? device : undefined;
  }

  async #simulate(protocol) {
    const link = await SimulatedLink.fetch(this.urls.simulated);
    await link.open();
    return new Device(link, { send: [] }, protocol, { start: [], keep_alive: [], stop: [] }, Infinity);
  }

  #device(link, probe, protocol) {
    return new Device(link, probe, protocol, this.catalogue.protocols[protocol], this.catalogue.silence_s);
  }

  async #choose(source, probes) {
    try {
      return await LINKS[source].choose(probes.map((probe) => probe.link));
    } catch (error) {
      throw new DeviceError(error.name === "NotFoundError" ? `none-chosen-${source}` : "forbidden");
    }
  }

  async #recognize(link, probes) {
    let heardAnything = false;
    for (const probe of probes) {
      let protocol;
      try {
        const opened = await link.open(probe.link).catch(() => Promise.reject(new DeviceError(`busy-${link.source}`)));
        const reads = opened ? await this.#listen(link, probe) : [];
        heardAnything ||= reads.length > 0;
        if (reads.length) ({ protocol } = await postJson(this.urls.recognize, { probe: probe.number, chunk: packReads(reads) }));
      } finally {
        if (!protocol) await link.close();
      }
      if (protocol) return [probe, protocol];
    }
    throw new DeviceError(heardAnything ? "unknown" : "mute");
  }

  // The reads themselves say when it is enough: a timer would leave a busy page too few of them to tell the rate.
  async #listen(link, probe) {
    const reads = [];
    const started = performance.now();
    let size = 0;
    let timer;
    await new Promise((done) => {
      timer = setTimeout(done, 1000 * probe.patience_s);
      link.ondata = (bytes) => {
        if ((size += bytes.length) >= MOST_HEARD_BYTES) return done();
        const time = performance.now() - started;
        reads.push({ time, bytes });
        if (time - reads[0].time >= 1000 * this.catalogue.listen_s) return done();
        clearTimeout(timer);
        timer = setTimeout(done, 1000 * this.catalogue.silence_s);
      };
      Device.send(link, probe.send);
    });
    link.ondata = undefined;
    return reads;
  }
}

const isLike = (probe, other) => JSON.stringify([probe.link, probe.send]) === JSON.stringify([other?.link, other?.send]);
