import type { Engine } from "../../twin/engine/engine.ts";
import type { Model } from "../../twin/model/model.ts";
import { type Clock, systemClock } from "../clock/clock.ts";
import type { ProtocolName } from "../protocols.ts";
import { type BenchOptions, createServo, pace } from "../simulation/bench.ts";
import { DynamixelEmulator } from "./dynamixel.ts";
import { emulateLines } from "./lines.ts";
import { NativeEmulator } from "./native.ts";
import { ODriveEmulator } from "./odrive.ts";
import { DEVICE_TICK, type Device, Shaft, type Transmit } from "./shaft.ts";
import { SimpleFocEmulator } from "./simplefoc.ts";

/** s: a real device's clock loses no time when this computer is busy */
const CATCH_UP = 2;

const DEVICES: Readonly<Record<ProtocolName, (shaft: Shaft, transmit: Transmit, address?: string) => Device>> = {
  native: (shaft, transmit) => new NativeEmulator(shaft, transmit),
  lines: emulateLines,
  odrive: (shaft, transmit, axis) => new ODriveEmulator(shaft, transmit, axis),
  simplefoc: (shaft, transmit, id) => new SimpleFocEmulator(shaft, transmit, id),
  dynamixel: (shaft, transmit, id) => new DynamixelEmulator(shaft, transmit, id),
};

export interface EmulatorOptions extends BenchOptions {
  readonly address?: string;
  readonly gearRatio?: number;
  readonly clock?: Clock;
}

/** A device that is switched on. Give what reaches it to `device.receive`. */
export interface Emulator {
  readonly device: Device;
  readonly shaft: Shaft;
  stop(): void;
}

/** The same arm, with a time step that divides a device's tick. */
export function fitToDevice(model: Model): Model {
  return { ...model, timeStep: DEVICE_TICK / Math.ceil(DEVICE_TICK / model.timeStep - 1e-9) };
}

/** Makes the simulated motor speak a protocol. The arm's model must have come from `fitToDevice`. */
export function startEmulator(
  protocol: ProtocolName,
  arm: Engine,
  transmit: (bytes: Uint8Array) => void,
  options: EmulatorOptions = {},
): Emulator {
  const { clock = systemClock, address } = options;
  const shaft = new Shaft(createServo(arm, options), clock, options);
  const device = DEVICES[protocol](shaft, (data) => transmit(Buffer.from(data)), address);
  let ticks = 0;
  return { device, shaft, stop: pace(clock, DEVICE_TICK, CATCH_UP, () => device.tick(++ticks * DEVICE_TICK)) };
}
