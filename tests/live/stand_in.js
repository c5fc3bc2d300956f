// Stand-ins for navigator.serial and navigator.bluetooth. The test owns the monitor's clock and timers: time stands
// still unless it is played, and waits for the server, so a slow machine gives what a fast one does.
//
// `setup.pieces` holds, for each tick of `setup.tickMs`, the reads that the device makes in it, in base64.
(setup) => {
  if (location.protocol !== "http:") return;
  const state = Object.assign({ tick: 0, choosers: 0, granted: false }, JSON.parse(sessionStorage.standIn ?? "{}"));
  addEventListener("pagehide", () => (sessionStorage.standIn = JSON.stringify({ ...state, tick: state.tick + setup.ticksToReload })));
  const [firstTick, loadedAt] = [state.tick, Date.now()];
  const now = () => 1000 + (state.tick - firstTick) * setup.tickMs;
  performance.now = now;
  Date.now = () => loadedAt + now();

  // A hidden tab at its worst: no interval and no animation frame runs at all.
  let hidden = false;
  const timers = new Map();
  let lastId = 0;
  for (const kind of ["Timeout", "Interval"]) {
    const [set, clear] = [window[`set${kind}`], window[`clear${kind}`]];
    window[`set${kind}`] = (work, ms = 0) => {
      if (!document.getElementById("live")) return set(work, ms);
      // A busy page falls behind its timers: `setup.slowdown` says by how many times.
      const wait = ms / (setup.slowdown ?? 1);
      timers.set(--lastId, { work, due: now() + wait, every: kind === "Interval" && wait });
      return lastId;
    };
    window[`clear${kind}`] = (id) => timers.delete(id) || clear(id);
  }
  // Drawing without a graphics card is slow, so the monitor gets few frames even when it is seen.
  window.requestAnimationFrame = (work) => setTimeout(() => (hidden ? requestAnimationFrame(work) : work(now())), 10_000);
  AbortSignal.timeout = (ms) => {
    const controller = new AbortController();
    setTimeout(() => controller.abort(), ms);
    return controller.signal;
  };

  // What the page awaits from outside itself.
  const pending = new Set();
  function track(promise) {
    const settled = promise.catch(() => {}).then(() => pending.delete(settled));
    pending.add(settled);
    return promise;
  }
  for (const [owner, name] of [[window, "fetch"], [Response.prototype, "json"], [Response.prototype, "arrayBuffer"]]) {
    const real = owner[name];
    owner[name] = function (...given) {
      return track(real.apply(this, given));
    };
  }
  // A page waits for a lock as long as the machine needs, unless `setup.secondTab` says that it will not come.
  const requestLock = LockManager.prototype.request;
  LockManager.prototype.request = function (name, options, work) {
    let answered = () => {};
    if (!(setup.secondTab && options.signal)) track(new Promise((done) => (answered = done)));
    return requestLock.call(this, name, options, (lock) => (answered(), work(lock))).finally(answered);
  };

  const { port1, port2 } = new MessageChannel();
  const nextTask = () => new Promise((next) => ((port1.onmessage = next), port2.postMessage(0)));
  async function settle() {
    await nextTask();
    while (pending.size) await Promise.all(pending).then(nextTask);
  }

  const written = [];
  let plugged = true;
  let deliver;
  let lose;
  let awakeUntil = setup.wakesOn ? 0 : Infinity;

  function hear(bytes) {
    const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
    written.push(hex);
    if (hex === setup.wakesOn || (hex === setup.staysOn && now() < awakeUntil)) awakeUntil = now() + 30_000;
  }

  // Each timer that falls due runs once, however far the clock moves.
  function step(ticks = 1) {
    state.tick += ticks;
    const reads = now() < awakeUntil ? (setup.pieces[state.tick - 1] ?? []) : [];
    for (const read of reads) deliver?.(Uint8Array.from(atob(read), (letter) => letter.charCodeAt(0)));
    for (const [id, timer] of [...timers]) {
      if (timer.due > now() || !timers.has(id)) continue;
      if (timer.every) timer.due = now() + timer.every;
      else timers.delete(id);
      if (!(hidden && timer.every)) timer.work();
    }
  }

  const ticksIn = (seconds) => Math.round((1000 * seconds) / setup.tickMs);
  let leaving = false;
  addEventListener("beforeunload", () => (leaving = true));

  function newPort() {
    const port = {
      getInfo: () => ({ usbVendorId: 0x10c4, usbProductId: 0xea60 }),
      async open({ baudRate, flowControl }) {
        if (port.isOpen || !plugged || flowControl !== "none") throw new DOMException("Cannot open.", "NetworkError");
        port.isOpen = true;
        port.writable = new WritableStream({ write: (bytes) => baudRate === setup.baud && hear(bytes) });
        const stream = () =>
          new ReadableStream({
            start(queue) {
              deliver = (bytes) => queue.enqueue(baudRate === setup.baud ? bytes : bytes.map((byte) => byte * 37));
              lose = (fatal) => {
                deliver = undefined;
                port.readable = fatal ? null : stream();
                queue.error(new DOMException("Lost.", fatal ? "NetworkError" : "ParityError"));
              };
            },
            cancel: () => (deliver = undefined),
          });
        port.readable = stream();
      },
      async close() {
        if (port.readable?.locked || port.writable?.locked) throw new TypeError("A stream is locked.");
        port.isOpen = port.readable = port.writable = null;
      },
    };
    return port;
  }

  let clickedAt = -Infinity;
  addEventListener("click", (event) => event.isTrusted && (clickedAt = now()), true);

  function choose(chosen) {
    if (now() - clickedAt > 5000) throw new DOMException("No gesture.", "SecurityError");
    state.choosers++;
    state.granted = true;
    return chosen;
  }

  let port = newPort();
  const serial = {
    requestPort: async () => choose(port),
    getPorts: async () => (state.granted && plugged ? [port] : []),
  };

  function characteristic(uuid) {
    if (uuid !== setup.notify) return { writeValue: async (bytes) => hear(bytes) };
    const found = new EventTarget();
    found.startNotifications = async () => {
      lose = () => {
        deliver = undefined;
        device.dispatchEvent(new Event("gattserverdisconnected"));
      };
      deliver = (bytes) => {
        found.value = new DataView(Uint8Array.of(9, 9, ...bytes, 9).buffer, 2, bytes.length);
        found.dispatchEvent(new Event("characteristicvaluechanged"));
      };
    };
    return found;
  }

  const device = Object.assign(new EventTarget(), { id: "stand-in" });
  device.gatt = {
    connect: async () => (plugged ? device.gatt : Promise.reject(new DOMException("Out of range.", "NetworkError"))),
    disconnect: () => (deliver = undefined),
    async getPrimaryService(uuid) {
      if (uuid !== setup.service) throw new DOMException("No such service.", "NotFoundError");
      return { getCharacteristic: async (uuid) => characteristic(uuid) };
    },
  };
  const bluetooth = {
    requestDevice: async ({ optionalServices }) => optionalServices.includes(setup.service) && choose(device),
  };
  for (const [name, value] of Object.entries({ serial, bluetooth })) Object.defineProperty(navigator, name, { value });

  window.standIn = {
    state,
    written,
    hide: (value) => (hidden = value),
    parityError: () => lose(false),
    unplug() {
      plugged = false;
      awakeUntil = setup.wakesOn ? 0 : Infinity;
      lose(true);
    },
    plug() {
      plugged = true;
      port = newPort();
    },
    // The server catches up every five seconds, well before a request would time out, and at the end.
    async play(seconds) {
      for (let tick = 0; tick < ticksIn(seconds) && !leaving; tick++) {
        await (tick % ticksIn(5) ? nextTask() : settle());
        step();
      }
      await settle();
    },
    async playUntil(selector) {
      for (let left = ticksIn(60); await settle(), !document.querySelector(selector); left--) {
        if (!left) throw new Error(`No ${selector} in a minute; the state is ${document.getElementById("banner").dataset.state}.`);
        step();
      }
    },
    async playUntilLeaving() {
      for (let left = ticksIn(60); await settle(), left && !leaving; left--) step();
    },
    // For the demo's device, which makes up for a jump of the clock in one read. Each jump is followed by a second
    // of ordinary reads, from which the server measures the rate.
    async skip(seconds) {
      for (let left = seconds; left > 0; left -= 15) {
        await settle();
        step(ticksIn(Math.min(15, left) - 1));
        await this.play(1);
      }
    },
  };
}
