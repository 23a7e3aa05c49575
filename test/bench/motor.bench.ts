// What a motor costs the main thread, beside the twin's step.
import { loadModel } from "../../bridge/files/model.ts";
import { DRIVERS } from "../../hardware/drivers/drivers.ts";
import { fitToDevice, startEmulator } from "../../hardware/emulators/emulator.ts";
import { PROTOCOL_NAMES } from "../../hardware/protocols.ts";
import type { PortHandlers, PortOpener } from "../../hardware/serial/port.ts";
import { SerialMotor } from "../../hardware/serial/serial-motor.ts";
import { SimulatedMotor } from "../../hardware/simulation/simulated-motor.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import { ManualClock } from "../support/manual-clock.ts";
import { medianSeconds, report } from "./measure.ts";

const STEPS = 500;
const model = fitToDevice(loadModel("default"));

/** Seconds for each 2 ms of the clock. */
function perStep(work: () => void) {
  return medianSeconds(() => Array.from({ length: STEPS }, work)) / STEPS;
}

const twin = createEngine(model);
const twinStep = perStep(() => twin.step(0));

const clock = new ManualClock();
new SimulatedMotor(createEngine(model, "surrogate"), { clock });
report("The simulated motor's step, over the twin's", (100 * perStep(() => clock.jump(0.002))) / twinStep, "%");

for (const protocol of PROTOCOL_NAMES) {
  const clock = new ManualClock();
  let host: PortHandlers | undefined;
  const { device } = startEmulator(protocol, createEngine(model, "surrogate"), (bytes) => host?.data(bytes), { clock });
  const openPort: PortOpener = async (_path, _baud, handlers) => {
    host = handlers;
    const write = (bytes: Uint8Array) => device.receive(bytes) === undefined;
    return { busy: () => false, write, discard() {}, async close() {} };
  };
  const motor = await SerialMotor.open(DRIVERS[protocol]({}), { path: "bench", baud: 1_000_000, clock, openPort });
  await clock.run(1);
  const seconds = perStep(() => clock.jump(0.002));
  if (motor.link.state !== "up") throw new Error(`${protocol} gave no samples`);
  report(`${protocol}: driver and emulator, with no port, over the twin's`, (100 * seconds) / twinStep, "%");
}
