import { DRIVERS } from "../../hardware/drivers/drivers.ts";
import { type Emulator, fitToDevice, startEmulator } from "../../hardware/emulators/emulator.ts";
import { openPort } from "../../hardware/serial/port.ts";
import { InputError } from "../../twin/errors.ts";
import type { MotorOptions } from "../cli/motor-options.ts";
import { loadModel } from "../files/model.ts";
import { note } from "../files/notes.ts";
import { Closers } from "../live/closers.ts";
import { deferred } from "../live/deferred.ts";
import type { Service } from "../live/options.ts";
import { createPlantArm } from "./open.ts";
import { createTerminalPair } from "./terminal-pair.ts";

export interface EmulateOptions
  extends Pick<MotorOptions, "protocol" | "baud" | "address" | "gearRatio" | "encoderBits"> {
  /** a serial port to speak on, in place of a new pseudo-terminal */
  readonly port?: string;
  /** the name for the new pseudo-terminal */
  readonly link?: string;
}

/** Puts the simulated motor on a serial port. A new port's path goes to standard output. */
export async function startEmulation(modelName: string, options: EmulateOptions): Promise<Service> {
  const { protocol = "native" } = options;
  const { baud, title } = DRIVERS[protocol](options);
  const arm = createPlantArm(fitToDevice(loadModel(modelName)));
  const closers = new Closers();
  const ended = deferred();
  try {
    const pair = options.port === undefined ? closers.add(await createTerminalPair(options.link)) : undefined;
    const path = pair?.devicePath ?? (options.port as string);
    let emulator: Emulator | undefined;
    const port = await openPort(path, options.baud ?? baud, {
      data: (bytes) => emulator?.device.receive(bytes),
      // Ctrl-C reaches socat too, and its end may be heard first.
      failed: () => setTimeout(ended.reject, 100, new InputError(`${path} has gone.`)),
    });
    emulator = startEmulator(protocol, arm, (bytes) => port.write(bytes), options);
    closers.add(port);
    closers.add({ close: emulator.stop });
    if (pair) console.log(pair.hostPath);
    const suggestion = `softarm run ${modelName} ${flagsToReach(pair?.hostPath ?? "PATH", options)}`;
    note(`Emulating the ${title} until Ctrl-C. In another terminal, try:\n  ${suggestion}`);
  } catch (error) {
    await closers.close();
    throw error;
  }
  const done = ended.promise.finally(() => closers.close());
  const close = (): Promise<void> => {
    ended.resolve();
    return done;
  };
  return { done, close };
}

function flagsToReach(path: string, { protocol = "native", address, gearRatio }: EmulateOptions): string {
  const source = /^[\w/.-]+$/.test(path) ? `serial:${path}` : `'serial:${path.replaceAll("'", "'\\''")}'`;
  const flags = Object.entries({ source, protocol, address, "gear-ratio": gearRatio });
  return flags.flatMap(([flag, value]) => (value === undefined ? [] : `--${flag} ${value}`)).join(" ");
}
