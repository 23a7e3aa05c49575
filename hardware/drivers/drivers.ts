import type { Motor } from "../motor.ts";
import type { DeviceOptions, ProtocolName } from "../protocols.ts";
import type { Protocol } from "../serial/protocol.ts";
import { SerialMotor, type SerialMotorOptions } from "../serial/serial-motor.ts";
import { dynamixelProtocol } from "./dynamixel.ts";
import { scsProtocol, stsProtocol } from "./feetech.ts";
import { linesProtocol } from "./lines.ts";
import { nativeProtocol } from "./native.ts";
import { odriveProtocol } from "./odrive.ts";
import { simpleFocProtocol } from "./simplefoc.ts";

/** Each throws an `InputError` for an address that its device cannot have. */
export const DRIVERS: Readonly<Record<ProtocolName, (options: DeviceOptions) => Protocol>> = {
  native: nativeProtocol,
  lines: linesProtocol,
  odrive: odriveProtocol,
  simplefoc: simpleFocProtocol,
  dynamixel: dynamixelProtocol,
  "feetech-sts": stsProtocol,
  "feetech-scs": scsProtocol,
};

/** Opens a motor on a serial port, on the main thread. It only listens until its `drive` is engaged. */
export async function openSerialMotor(protocol: ProtocolName, options: SerialMotorOptions): Promise<Motor> {
  return SerialMotor.open(DRIVERS[protocol](options), options);
}
