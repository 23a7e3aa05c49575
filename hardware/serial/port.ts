import { stat } from "node:fs/promises";
import { SerialPort } from "serialport";
import { InputError } from "../../twin/errors.ts";

/** Bytes that may wait to go out. Past that the other end has stopped reading, and more would only be stale. */
const LONGEST_BACKLOG = 4096;
/** ms that closing waits for the last bytes to leave */
const DRAIN_TIME = 200;
/** ms of silence after which Windows is told to raise DTR, and the steps in which they are counted */
const DTR_DELAY = 500;
const DTR_STEP = 50;

export interface PortHandlers {
  data(bytes: Uint8Array): void;
  /** The port has failed or gone. It is not called after `close`. */
  failed(reason: string): void;
}

/** One opening of a serial port. Nothing that was written to it outlives it. */
export interface Port {
  busy(): boolean;
  /** Returns whether the bytes were taken. */
  write(bytes: Uint8Array): boolean;
  /** Throws away what the system still holds, both ways. A port that has gone unnoticed then fails. */
  discard(): void;
  close(): Promise<void>;
}

/** Rejects with an `InputError` that says what to do. */
export type PortOpener = (path: string, baud: number, handlers: PortHandlers) => Promise<Port>;

/** Use it on the main thread only: `serialport` crashes in a worker. */
export const openPort: PortOpener = async (path, baud, handlers) => {
  // On Unix, `hupcl` drops DTR on closing, which would reset an Arduino at the next opening and let its arm fall.
  // On Windows, serialport takes it as whether to raise DTR on opening, which would do the same.
  const port = new SerialPort({ path, baudRate: baud, autoOpen: false, hupcl: false });
  await checkIsDevice(path);
  await new Promise<void>((resolve, reject) => {
    port.open((error) => (error ? reject(new InputError(explainPortError(path, baud, error.message))) : resolve()));
  });
  // An FTDI adapter otherwise holds bytes for 16 ms. Ports without modem lines refuse this, which does no harm.
  if (process.platform === "linux") await new Promise((done) => port.set({ lowLatency: true } as object, done));
  if (process.platform === "win32") raiseDtrIfSilent(port);

  let ended = false;
  const fail = (error?: Error | null): void => {
    if (!ended) handlers.failed(error?.message ?? "closed");
    ended = true;
  };
  port.on("error", fail).on("close", fail);
  port.on("data", (bytes: Buffer) => ended || handlers.data(bytes));
  return {
    busy: (): boolean => port.writableLength > 0,
    write(bytes: Uint8Array): boolean {
      if (ended || !port.isOpen || port.writableLength > LONGEST_BACKLOG) return false;
      port.write(Buffer.from(bytes));
      return true;
    },
    discard(): void {
      // A port that goes in the middle of a read is read in a spin from then on, and reports nothing by itself.
      if (port.isOpen) port.flush((error) => error && fail(error));
    },
    async close(): Promise<void> {
      const healthy = !ended;
      ended = true;
      if (healthy && port.isOpen) await drain(port);
      if (port.isOpen) await new Promise((done) => port.close(done));
    },
  };
};

/**
 * Without DTR a Leonardo or a Pico sends nothing, but raising it resets an Uno. An Uno that holds an arm is never
 * silent. Steps are counted, so that a pause of this process is not taken for a silence.
 */
function raiseDtrIfSilent(port: SerialPort): void {
  let waited = 0;
  const timer = setInterval(() => {
    waited += DTR_STEP;
    if (waited < DTR_DELAY) return;
    clearInterval(timer);
    // `set` would raise RTS first, which resets an ESP32.
    if (port.isOpen) port.set({ dtr: true, rts: false }, () => {});
  }, DTR_STEP).unref();
  port.once("data", () => clearInterval(timer));
}

function drain(port: SerialPort): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, DRAIN_TIME);
    port.write(Buffer.alloc(0), () => {
      clearTimeout(timer);
      resolve();
    });
  });
}

/** A plain file would open, and then be read in a spin. */
async function checkIsDevice(path: string): Promise<void> {
  const status = process.platform === "win32" ? undefined : await stat(path).catch(() => undefined);
  if (status && !status.isCharacterDevice()) {
    throw new InputError(`${path} is not a serial port. \`softarm ports\` lists those that there are.`);
  }
}

/** `serialport` gives only text, which differs from system to system. */
export function explainPortError(path: string, baud: number, message: string): string {
  if (/no such (file|device)|file not found/i.test(message)) {
    return `There is no serial port ${path}. Check the cable, and run \`softarm ports\` to see what is plugged in.`;
  }
  // Windows says "Access denied" of a port that is in use.
  if (/busy|cannot lock|temporarily unavailable|access denied/i.test(message)) {
    return `${path} is in use. Close the program that has it, such as a serial monitor or another softarm.`;
  }
  if (/permission denied|not permitted/i.test(message)) {
    return (
      `You do not have permission to open ${path}. On Linux, join the group that owns it, usually with ` +
      "`sudo usermod -aG dialout $USER`, then log out and in again."
    );
  }
  if (/baud/i.test(message)) return `${path} cannot run at ${baud} baud. Give a --baud that the adapter supports.`;
  return `${path} could not be opened (${message.replace(/^Error:? /, "")}). Check it against \`softarm ports\`.`;
}
