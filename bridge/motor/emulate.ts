import { DRIVERS } from "../../hardware/drivers/drivers.ts";
import { type Emulator, fitToDevice, startEmulator } from "../../hardware/emulators/emulator.ts";
import { openPort } from "../../hardware/serial/port.ts";
import { InputError } from "../../twin/errors.ts";
import type { MotorOptions } from "../cli/motor-options.ts";
import { loadModel } from "../files/model.ts";
import { note } from "../files/notes.ts";
import { onInterrupt } from "./interrupt.ts";
import { createPlantArm } from "./open.ts";
import { createTerminalPair } from "./terminal-pair.ts";

export interface EmulateOptions
  extends Pick<MotorOptions, "protocol" | "baud" | "address" | "gearRatio" | "encoderBits"> {
  /** a serial port to speak on, in place of a new pseudo-terminal */
  readonly port?: string;
  /** the name for the new pseudo-terminal */
  readonly link?: string;
}

/** Puts the simulated motor on a serial port until it is interrupted. A new port's path goes to standard output. */
export async function emulate(modelName: string, options: EmulateOptions): Promise<void> {
  const { protocol = "native" } = options;
  const { baud, title } = DRIVERS[protocol](options);
  const arm = createPlantArm(fitToDevice(loadModel(modelName)));
  const pair = options.port === undefined ? await createTerminalPair(options.link) : undefined;
  const path = pair?.devicePath ?? (options.port as string);
  let end: (failure?: string) => void = () => {};
  const ended = new Promise<string | undefined>((resolve) => (end = resolve));
  let interrupted = false;
  const release = onInterrupt(() => {
    interrupted = true;
    end();
  });
  try {
    let emulator: Emulator | undefined;
    const port = await openPort(path, options.baud ?? baud, {
      data: (bytes) => emulator?.device.receive(bytes),
      failed: end,
    });
    emulator = startEmulator(protocol, arm, (bytes) => port.write(bytes), options);
    if (pair) console.log(pair.hostPath);
    const source = `--source serial:${pair?.hostPath ?? "PATH"} --protocol ${protocol}`;
    note(`Emulating the ${title} until Ctrl-C. In another terminal, try:\n  softarm run ${modelName} ${source}`);
    const failure = await ended;
    emulator.stop();
    await port.close();
    // Ctrl-C reaches socat too, and may be heard there first.
    if (failure && !interrupted) throw new InputError(`${path} has gone (${failure}).`);
  } finally {
    await pair?.close();
    release();
  }
}
