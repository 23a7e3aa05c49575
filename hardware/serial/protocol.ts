// What a driver is, and what it is given. A driver works in rad, rad/s and N·m at the device's own shaft.
import type { Limits } from "../../twin/planning/trajectory.ts";
import type { Clock } from "../clock/clock.ts";
import type { Reading } from "../clock/sampler.ts";
import type { Drive, LinkCounters, Setpoint } from "../motor.ts";

export type { Reading };

/** A driver's view of the port and of the motor above it. */
export interface Wire {
  readonly clock: Clock;
  readonly counters: LinkCounters;
  readonly baud: number;
  /** Hz, for a device that must be asked */
  readonly sampleRate: number;
  readonly gearRatio: number;
  /** s, sensor time */
  now(): number;
  /** s, the device's own count at a sensor time, before it wraps */
  deviceTime(t: number): number;
  /** Whether earlier bytes are still waiting to go out. */
  busy(): boolean;
  write(bytes: Uint8Array | string): void;
  report(reading: Reading): void;
  /** Says why the bytes that arrive give no samples. */
  explain(detail: string): void;
  warn(warning: string): void;
  /** A device that sends no time has started afresh. If `incremental`, it counts from wherever the arm then was. */
  restarted(incremental: boolean): void;
  /** The device no longer follows setpoints. */
  fault(reason: string): void;
}

/** One conversation with a device. It ends with the link, and its setpoints end with it. */
export interface Session {
  receive(bytes: Uint8Array): void;
  tick?(): void;
  /** The link has gone: gives up what it was waiting for. */
  abandon?(): void;
}

/** Until `engage` is called, it writes nothing that could move or arm the motor. */
export interface DrivingSession extends Session {
  readonly limits: Limits;
  /** Resolves with whether the motor had to be switched on. */
  engage(): Promise<boolean>;
  send(setpoints: readonly Setpoint[]): void;
  /** Switches the motor off, and takes no setpoint until it is engaged again. Absent where the device guards itself. */
  release?(): void;
  /** Leaves the motor holding and puts its settings back, before the port is closed. */
  leave?(): void | Promise<void>;
}

export interface Protocol {
  /** as messages name the device */
  readonly title: string;
  /** what the device ships with */
  readonly baud: number;
  /** what one sample takes of the line, in its busier direction, during a move; absent where only the device knows */
  readonly bytesPerSample?: number;
  /** Hz, where the device sets it */
  readonly fixedRate?: number;
  /** s, at which the device's clock wraps */
  readonly clockWrap?: number;
  /** whether its angle may wrap at a turn */
  readonly angleWraps: boolean;
  /** whether it counts from wherever it was switched on */
  readonly incremental?: boolean;
  /** absent where it can only be listened to */
  readonly timing?: Pick<Drive, "latency" | "horizon" | "streamed">;
  start(wire: Wire): Session | DrivingSession;
}
