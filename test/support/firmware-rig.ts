import { Plant } from "../../hardware/simulation/plant.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import { Board } from "./board.ts";
import { benchModel } from "./motor-arm.ts";
import { type HostOptions, startHost } from "./rig.ts";

/** Heavier than config.h believes, and with friction that it knows nothing of. */
const ROTOR = { inertia: 0.012, dryFriction: 0.05, viscousFriction: 0.005, torqueLimit: 10 };

/** The real driver, the compiled firmware and the plant. The host's clock follows the chip's, not the wall's. */
export async function startFirmware(flash: Uint16Array, options: HostOptions = {}, prepare = (_: Board) => {}) {
  const host = await startHost("native", options);
  const arm = createEngine({ ...benchModel, timeStep: 0.001 });
  const plant = new Plant(arm, ROTOR);
  const switchOn = () => {
    const board = new Board(flash, plant, host.cable.transmit);
    prepare(board);
    host.cable.onDeviceData = (bytes) => board.receive(bytes);
    return { board, switchOff: host.clock.every(0.001, () => board.step()) };
  };
  const powered = switchOn();
  await host.until(() => host.motor.link.state === "up");
  return { ...host, ...powered, arm, plant, switchOn };
}
