import type { Clock } from "../clock/clock.ts";
import { quantise } from "../simulation/bench.ts";
import type { Servo, Target } from "../simulation/servo.ts";

/** s: every emulated device runs its loop, and streams its samples, at this period */
export const DEVICE_TICK = 0.002;

/** A simulated servo as a device's own electronics see it: from the motor's side of the gearing. */
export class Shaft {
  readonly servo: Servo;
  readonly gearRatio: number;
  readonly #clock: Clock;
  readonly #encoderBits?: number;
  #steppedAt: number;

  constructor(servo: Servo, clock: Clock, options: { gearRatio?: number; encoderBits?: number }) {
    this.servo = servo;
    this.gearRatio = options.gearRatio ?? 1;
    this.#clock = clock;
    this.#encoderBits = options.encoderBits;
    this.#steppedAt = clock.now();
  }

  /** rad, as the encoder read it at the last tick */
  get angle(): number {
    return quantise(this.servo.plant.angle * this.gearRatio, this.#encoderBits);
  }

  /** rad/s */
  get velocity(): number {
    return this.servo.plant.velocity * this.gearRatio;
  }

  /** rad, where the position loop is told to be */
  get reference(): number {
    return this.servo.target.angle * this.gearRatio;
  }

  /** rad, as the encoder reads it between ticks, for a device that is asked at any moment */
  angleNow(): number {
    const elapsed = Math.min(this.#clock.now() - this.#steppedAt, DEVICE_TICK);
    return quantise(this.servo.plant.angle * this.gearRatio + this.velocity * elapsed, this.#encoderBits);
  }

  /** Takes one tick, at whose end `target` holds; without one, it keeps its place. */
  advance(target?: Target): void {
    const { servo, gearRatio } = this;
    const substeps = Math.round(DEVICE_TICK / servo.plant.timeStep);
    for (let left = substeps - 1; left >= 0; left--) {
      servo.target = target
        ? {
            angle: (target.angle - target.velocity * left * servo.plant.timeStep) / gearRatio,
            velocity: target.velocity / gearRatio,
            torque: target.torque * gearRatio,
          }
        : { ...servo.target, velocity: 0 };
      servo.step();
    }
    this.#steppedAt = this.#clock.now();
  }

  /** Takes one tick of a cascaded loop, which asks for the speed `gain` × error + feed-forward, up to `maxSpeed`. */
  chase(goal: Target, gain: number, maxSpeed: number): void {
    const wanted = gain * (goal.angle - this.reference) + goal.velocity;
    const velocity = this.servo.power === "on" ? Math.min(Math.max(wanted, -maxSpeed), maxSpeed) : 0;
    this.advance({ angle: this.reference + velocity * DEVICE_TICK, velocity, torque: goal.torque });
  }

  /** Lets go of the arm, unless it is still propped up. */
  release(): void {
    if (this.servo.power === "on") this.servo.power = "off";
  }
}

/** A device at the far end of a serial line. */
export interface Device {
  receive(bytes: Uint8Array): void;
  /** Takes one `DEVICE_TICK`, which ends at `time` (s since it was switched on). */
  tick(time: number): void;
}

export type Transmit = (bytes: Uint8Array | string) => void;
