// Stand-ins for navigator.serial and navigator.bluetooth. The device owns the page's clock, so that a test can play
// minutes in a moment: time moves only as the device's bytes do.
//
// `setup.pieces` holds, for each tick of `setup.tickMs`, the reads that the device makes in it, in base64.
(setup) => {
  if (location.protocol !== "http:") return;
  const realInterval = setInterval.bind(window);
  const state = Object.assign({ tick: 0, choosers: 0, granted: false }, JSON.parse(sessionStorage.standIn ?? "{}"));
  addEventListener("pagehide", () => (sessionStorage.standIn = JSON.stringify({ ...state, tick: state.tick + setup.ticksToReload })));
  const [firstTick, loadedAt] = [state.tick, Date.now()];
  const now = () => 1000 + (state.tick - firstTick) * setup.tickMs;
  performance.now = now;
  Date.now = () => loadedAt + now();

  // A hidden tab at its worst: no timer and no animation frame runs at all.
  let hidden = false;
  window.setInterval = (work, ms) => realInterval(() => hidden || work(), ms);
  // Drawing without a graphics card is slow, so the monitor gets few frames even when it is seen.
  window.requestAnimationFrame = (work) => setTimeout(() => (hidden ? requestAnimationFrame(work) : work(now())), 400);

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

  function step() {
    const reads = setup.pieces[state.tick++] ?? [];
    if (now() >= awakeUntil) return;
    for (const read of reads) deliver?.(Uint8Array.from(atob(read), (letter) => letter.charCodeAt(0)));
  }

  let pacing = true;
  // A busy page falls behind its timers: `setup.slowdown` says by how many times.
  realInterval(() => pacing && step(), setup.tickMs * (setup.slowdown ?? 1));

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

  function choose(chosen) {
    if (!navigator.userActivation.isActive) throw new DOMException("No gesture.", "SecurityError");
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
    pause: () => (pacing = false),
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
    async play(seconds) {
      pacing = false;
      const { port1, port2 } = new MessageChannel();
      for (let left = (1000 * seconds) / setup.tickMs; left > 0; left--) {
        step();
        await new Promise((next) => ((port1.onmessage = next), port2.postMessage(0)));
      }
      pacing = true;
    },
  };
}
