import { SENSOR_KINDS, type SensorKind } from "../twin/sensors/channels.ts";

export const PROTOCOL_NAMES = [
  "native",
  "lines",
  "odrive",
  "simplefoc",
  "dynamixel",
  "feetech-sts",
  "feetech-scs",
] as const;
export type ProtocolName = (typeof PROTOCOL_NAMES)[number];

/** The sensors that each can carry beside the angle. */
export const PROTOCOL_SENSORS: Readonly<Record<ProtocolName, readonly SensorKind[]>> = {
  native: [],
  lines: SENSOR_KINDS,
  odrive: ["current"],
  simplefoc: ["current"],
  dynamixel: ["current"],
  "feetech-sts": [],
  "feetech-scs": [],
};

/** The units of a tip sensor's bare numbers. SI by default. */
export interface SensorUnits {
  /** m/s² in one unit of an accelerometer, and rad/s in one of a gyroscope */
  readonly accelUnit?: number;
  readonly gyroUnit?: number;
}

/** How a sensor's reading becomes the pivot's angle: ± reading / gearRatio − zero. */
export interface Mounting {
  /** turns of the sensor to one of the pivot; 1 by default */
  readonly gearRatio?: number;
  /** the way the pivot turns when the reading rises; anticlockwise by default */
  readonly direction?: "anticlockwise" | "clockwise";
  /** rad, the sensor's offset: the angle that it shows when the arm is horizontal */
  readonly zero?: number;
}

/** What tells one device from another of the same protocol. */
export interface DeviceOptions extends SensorUnits {
  /** The sensors that come with the motor: simulated ones, or those that are read from its port. */
  readonly sensor?: readonly SensorKind[];
  /** by default, the one that the device ships with */
  readonly baud?: number;
  /** Hz: how often to ask a device that must be asked; by default 500, or what the baud rate carries */
  readonly sampleRate?: number;
  /** an ODrive's axis (0), a bus servo's id (1) or a SimpleFOC Commander's letter (M) */
  readonly address?: string;
  /** `feetech-scs`: rad from one end of the servo's range to the other */
  readonly travel?: number;
  /** `lines`: a label, or a column's number from 1 */
  readonly angleColumn?: string;
  readonly timeColumn?: string;
  /** `lines`: rad in one unit of the angle, and s in one unit of the time */
  readonly angleUnit?: number;
  readonly timeUnit?: number;
}

/** What `lines` reads beside the angle. */
export interface LineInputs {
  /** the labels of the tendons and chambers */
  readonly inputNames?: readonly string[];
  /** rad, of a pivot with no sensor: its lines need hold no angle */
  readonly fixedAngle?: number;
}
