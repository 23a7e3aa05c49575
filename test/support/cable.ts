import { join } from "node:path";
import { createTerminalPair, type TerminalPair } from "../../bridge/live/motor/terminal-pair.ts";
import { openPort, type Port, type PortHandlers, type PortOpener } from "../../hardware/serial/port.ts";
import { InputError } from "../../twin/errors.ts";
import { scratchFolder } from "./files.ts";

type Filter = (bytes: Uint8Array) => Uint8Array;
const NOTHING = new Uint8Array();

/** A real port, whose bytes wait until they are asked for. */
async function openEnd(path: string, baud: number) {
  let received = Buffer.alloc(0);
  let wake = () => {};
  let failed = (_: string) => {};
  const failure = new Promise<string>((resolve) => (failed = resolve));
  const data = (bytes: Uint8Array) => {
    received = Buffer.concat([received, bytes]);
    wake();
  };
  const take = async (count: number) => {
    while (received.length < count) await new Promise<void>((done) => (wake = done));
    const bytes = received.subarray(0, count);
    received = received.subarray(count);
    return bytes;
  };
  return { ...(await openPort(path, baud, { data, failed })), take, failure };
}

type End = Awaited<ReturnType<typeof openEnd>>;

/**
 * A serial line between a driver and a device: real ports on socat's pseudo-terminals, or plain calls. `settle` waits
 * until all that was sent has arrived, which lets a test move its clock on only then. What comes out of a real port is
 * handed over in the order and the pieces in which it was sent, so no run depends on how the system scheduled it.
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
  #device?: End;
  #host?: { handlers: PortHandlers; end?: End };
  #plugged = false;
  /** the last of the deliveries, openings and closings, which take turns */
  #work?: Promise<unknown>;

  constructor(real: boolean) {
    this.#real = real;
  }

  async plug() {
    if (this.#real) {
      this.#pair = await createTerminalPair(this.path);
      this.#device = await openEnd(this.#pair.devicePath, 115_200);
    }
    this.#plugged = true;
  }

  /** Kills the other end, and waits until the host's port has found that out. */
  async unplug() {
    await this.settle();
    this.#plugged = false;
    const host = this.#host;
    this.#host = undefined;
    await this.#pair?.close();
    await this.#device?.close();
    host?.end?.discard();
    host?.handlers.failed((await host.end?.failure) ?? "unplugged");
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
    if (this.#host) this.#send(bytes, this.#device, this.#host.end, (arrived) => this.#host?.handlers.data(arrived));
  };

  readonly openPort: PortOpener = (path, baud, handlers) =>
    this.#inTurn(async () => {
      if (!this.#real && !this.#plugged) throw new InputError("There is no such port.");
      const host = { handlers, end: this.#real ? await openEnd(path, baud) : undefined };
      this.#host = host;
      return {
        busy: () => false,
        discard() {},
        write: (data) => {
          const bytes = this.toDevice(data);
          if (this.#host === host) this.#send(bytes, host.end, this.#device, (arrived) => this.#reachDevice(arrived));
          return true;
        },
        close: async () => {
          if (this.#host === host) this.#host = undefined;
          await this.#inTurn(async () => host.end?.close());
        },
      };
    });

  readonly settle = async () => {
    for (let awaited: unknown; ; ) {
      await this.#unwind();
      if (awaited === this.#work) return;
      awaited = this.#work;
      await awaited;
    }
  };

  /** Lets the promises that are under way run to their end. */
  #unwind() {
    return new Promise((done) => process.nextTick(done));
  }

  #inTurn<T>(work: () => Promise<T>) {
    const result = Promise.resolve(this.#work).then(work);
    this.#work = result.catch(() => {});
    return result;
  }

  #send(bytes: Uint8Array, from: Port | undefined, to: End | undefined, deliver: (bytes: Uint8Array) => void) {
    if (bytes.length === 0 || (from && !from.write(bytes))) return;
    void this.#inTurn(async () => {
      const arrived = to ? await to.take(bytes.length) : bytes;
      // Outside the promise, so that a parser that throws fails the test.
      queueMicrotask(() => deliver(arrived));
      await this.#unwind();
    });
  }

  #reachDevice(bytes: Uint8Array) {
    this.atDevice.push(Buffer.from(bytes));
    this.onDeviceData(bytes);
  }
}
