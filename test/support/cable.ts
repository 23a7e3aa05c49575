import { join } from "node:path";
import { createTerminalPair, type TerminalPair } from "../../bridge/motor/terminal-pair.ts";
import { openPort, type Port, type PortHandlers, type PortOpener } from "../../hardware/serial/port.ts";
import { InputError } from "../../twin/errors.ts";
import { scratchFolder } from "./files.ts";

type Filter = (bytes: Uint8Array) => Uint8Array;
const NOTHING = new Uint8Array();

/**
 * A serial line between a driver and a device: real ports on socat's pseudo-terminals, or plain calls. `settle` waits
 * until all that was sent has arrived, which lets a test move its clock on only then.
 */
export class Cable {
  readonly path = join(scratchFolder(), "port");
  /** What each end has received. */
  readonly atDevice: Uint8Array[] = [];
  onDeviceData: (bytes: Uint8Array) => void = () => {};
  /** These may damage or hold back what is sent. */
  toHost: Filter = (bytes) => bytes;
  toDevice: Filter = (bytes) => bytes;
  readonly #real: boolean;
  #pair?: TerminalPair;
  #device?: Port;
  #host?: PortHandlers;
  #plugged = false;
  /** bytes on their way, and openings and closings under way */
  #inFlight = 0;
  #pending = 0;
  #wake = () => {};

  constructor(real: boolean) {
    this.#real = real;
  }

  async plug() {
    if (this.#real) {
      this.#pair = await createTerminalPair(this.path);
      this.#device = await openPort(this.#pair.devicePath, 115_200, {
        data: (bytes) => this.#reachDevice(bytes),
        failed() {},
      });
    }
    this.#plugged = true;
  }

  /** Kills the other end. */
  async unplug() {
    await this.settle();
    this.#plugged = false;
    await this.#pair?.close();
    await this.#device?.close();
    if (!this.#real) this.#host?.failed("unplugged");
    this.#host = undefined;
  }

  /** Cuts both wires, and leaves the ports open. */
  cut() {
    this.toHost = this.toDevice = () => NOTHING;
  }

  mend() {
    this.toHost = this.toDevice = (bytes) => bytes;
  }

  /** The device's way to send. */
  readonly transmit = (data: Uint8Array | string) => {
    const bytes = this.toHost(Buffer.from(data));
    if (this.#host) this.#send(bytes, this.#device, () => this.#reachHost(bytes));
  };

  readonly openPort: PortOpener = (path, baud, handlers) =>
    this.#during(async () => {
      if (!this.#real && !this.#plugged) throw new InputError("There is no such port.");
      const data = (bytes: Uint8Array) => this.#reachHost(bytes);
      const port = this.#real ? await openPort(path, baud, { ...handlers, data }) : undefined;
      this.#host = handlers;
      return {
        busy: () => false,
        discard() {},
        write: (data) => {
          const bytes = this.toDevice(data);
          if (this.#plugged && this.#host === handlers) this.#send(bytes, port, () => this.#reachDevice(bytes));
          return true;
        },
        close: async () => {
          await this.settle();
          if (this.#host === handlers) this.#host = undefined;
          await this.#during(async () => port?.close());
        },
      };
    });

  readonly settle = async () => {
    await new Promise((done) => (this.#real ? setImmediate(done) : process.nextTick(done)));
    while (this.#inFlight > 0 || this.#pending > 0) await new Promise<void>((done) => this.#await(done));
  };

  #await(done: () => void) {
    const earlier = this.#wake;
    this.#wake = () => {
      this.#wake = () => {};
      earlier();
      done();
    };
  }

  async #during<T>(work: () => Promise<T>) {
    this.#pending++;
    try {
      return await work();
    } finally {
      this.#pending--;
      this.#wake();
    }
  }

  #send(bytes: Uint8Array, port: Port | undefined, deliver: () => void) {
    if (bytes.length === 0 || (port && !port.write(bytes))) return;
    this.#inFlight += bytes.length;
    if (!port) queueMicrotask(deliver);
  }

  #reachHost(bytes: Uint8Array) {
    this.#host?.data(bytes);
    this.#arrived(bytes);
  }

  #reachDevice(bytes: Uint8Array) {
    this.atDevice.push(Buffer.from(bytes));
    this.onDeviceData(bytes);
    this.#arrived(bytes);
  }

  #arrived(bytes: Uint8Array) {
    this.#inFlight -= bytes.length;
    this.#wake();
  }
}
