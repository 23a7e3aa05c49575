import type { DeviceOptions, Mounting, ProtocolName } from "../../../hardware/protocols.ts";
import { InputError } from "../../../twin/errors.ts";
import type { Model } from "../../../twin/model/model.ts";
import type { Limits } from "../../../twin/planning/trajectory.ts";
import type { AngleFormat } from "../../mqtt/angle-format.ts";

/** Which motor, and how to read it. */
export interface MotorOptions extends Mounting, DeviceOptions, AngleFormat {
  /** `simulated`, `serial:PATH`, or `mqtt` where the command has a broker */
  readonly source: string;
  /** The protocol of a serial device; `native` by default. */
  readonly protocol?: ProtocolName;
  /** the simulated motor's arm, where it differs from the twin's: a model, its file or a built-in name */
  readonly plant?: Model | string;
  /** the simulated motor's encoder */
  readonly encoderBits?: number;
}

/** Whether the motor may move, and within which limits. */
export interface MotionFlags extends Limits {
  /** Without it, the twin only listens, and nothing moves. */
  readonly allowMotion?: boolean;
  /** rad; a move stops if the motor is further from its setpoint. 10° by default */
  readonly maxTrackingError?: number;
}

export interface DampingFlags {
  /** Small motions of the pivot cancel a swing that a sensor measures. It needs `allowMotion`. */
  readonly damp?: boolean;
  /** rad, the largest of those motions; 3° by default */
  readonly dampAuthority?: number;
}

/** The limits among a command's options, and nothing else. */
export function limitsOf(options: Limits): Limits {
  const { minAngle, maxAngle, maxSpeed, maxAcceleration, maxTorque, maxStrain } = options;
  if ((minAngle ?? -Infinity) >= (maxAngle ?? Infinity)) throw new InputError("--min-angle must be below --max-angle.");
  const limits = { minAngle, maxAngle, maxSpeed, maxAcceleration, maxTorque, maxStrain };
  return Object.fromEntries(Object.entries(limits).filter(([, value]) => value !== undefined));
}
