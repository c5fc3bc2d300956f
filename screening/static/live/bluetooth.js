// A device over Web Bluetooth. It reports as a serial link does.

export class BluetoothLink {
  source = "bluetooth";
  #listening;
  #commands;

  constructor(device) {
    Object.assign(this, { device, identity: device.id });
  }

  static async choose(links) {
    const optionalServices = [...new Set(links.map((link) => link.service))];
    const prefixes = [...new Set(links.flatMap((link) => link.name_prefixes))];
    const filters = [
      ...optionalServices.map((service) => ({ services: [service] })),
      ...prefixes.map((namePrefix) => ({ namePrefix })),
    ];
    return new BluetoothLink(await navigator.bluetooth.requestDevice({ filters, optionalServices }));
  }

  // Most browsers list no earlier grants, and then the chooser is needed on every new page.
  static async recall(identity) {
    const device = ((await navigator.bluetooth.getDevices?.()) ?? []).find(({ id }) => id === identity);
    return device && new BluetoothLink(device);
  }

  async again() {
    return this;
  }

  // False if the device lacks this service. Its objects die with a connection, so each opening looks them up anew.
  async open({ service, notify, write, messages }) {
    const server = await this.device.gatt.connect();
    const found = await server.getPrimaryService(service).catch((error) => {
      if (error.name !== "NotFoundError") throw error;
    });
    if (!found) return false;
    const data = await found.getCharacteristic(notify);
    this.#commands = write && (await found.getCharacteristic(write).catch(() => undefined));
    this.#listening = new AbortController();
    const { signal } = this.#listening;
    data.addEventListener("characteristicvaluechanged", ({ target }) => this.#hear(target.value, messages), { signal });
    this.device.addEventListener("gattserverdisconnected", () => this.onlost?.(), { signal });
    await data.startNotifications();
    return true;
  }

  async write(bytes) {
    await this.#commands?.writeValue(bytes);
  }

  async close() {
    this.#listening?.abort();
    this.device.gatt.disconnect();
  }

  #hear(view, messages) {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    if (bytes.length) this.ondata?.(messages ? Uint8Array.of(bytes.length, ...bytes) : bytes.slice());
  }
}
