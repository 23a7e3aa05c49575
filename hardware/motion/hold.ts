import type { Drive, MotorSample, Setpoint } from "../motor.ts";
import { SETPOINT_PERIOD } from "./course.ts";

/** s for which half the tracking error is borne, and for which an arm must be still to be at rest */
const LASTING = 0.4;
/** rad, within which an arm is still */
const STILL = 0.01;
/** The share of the tracking error by which a motor may pass its known sag. */
const SAG_MARGIN = 0.1;
/** A new setpoint is repeated this often, in case one is lost. */
const REPEATS = 25;

/**
 * Watches a motor that holds. One that is far from its setpoint is blocked, pushed or without power, and would leap
 * back when that ends. So the hold yields: its setpoint steps to the arm, and once more when the arm has come to rest.
 * It does not follow the arm all the time, because a motor that sags under its load would then sink for ever.
 */
export class Hold {
  /** rad */
  angle: number;
  /** N·m, fed forward */
  readonly torque: number;
  /** rad, how far from its setpoint the motor was when it came to hold it */
  droop: number;
  /** rad, how far its load is known to keep a soft position loop from its setpoint. That is no fault. */
  sag = 0;
  private readonly drive: Drive;
  private readonly maxError: number;
  /** rad, how far the setpoint has yielded, with its sign */
  private yielded = 0;
  private state: "firm" | "yielding" | "yielded" = "firm";
  /** s, sensor time: when the motor was last near its setpoint, and when the latest setpoint takes effect */
  private nearAt = NaN;
  private effectiveAt = -Infinity;
  private wasNear = true;
  /** since when the arm has been still, and how far from the setpoint */
  private still = { t: NaN, error: NaN };

  constructor(drive: Drive, setpoint: Pick<Setpoint, "angle" | "torque">, measured: number, maxError: number) {
    this.drive = drive;
    this.angle = setpoint.angle;
    this.torque = setpoint.torque;
    this.droop = Math.abs(setpoint.angle - measured);
    this.maxError = maxError;
  }

  /** rad, how far the arm has taken the setpoint with it */
  get distanceYielded(): number {
    return Math.abs(this.yielded);
  }

  /** Whether it has yielded to an arm that has not yet come to rest. */
  get yielding(): boolean {
    return this.state === "yielding";
  }

  /** Takes a sample. Returns the error (rad) if it is the first to make the hold yield. */
  watch({ t, angle }: MotorSample, now: number): number | undefined {
    if (t < this.effectiveAt) return undefined;
    const error = angle - this.angle;
    const borne = Math.min(Math.max(this.maxError / 2, this.sag + SAG_MARGIN * this.maxError), this.maxError);
    const near = Math.abs(error) <= borne;
    // One sample could be wild, and must not become the setpoint.
    const confirmed = !near && !this.wasNear;
    this.wasNear = near;
    if (near || Number.isNaN(this.nearAt)) this.nearAt = t;
    if (!(Math.abs(error - this.still.error) <= STILL)) this.still = { t, error };
    const firm = this.state === "firm";
    if (confirmed && (!firm || Math.abs(error) > this.maxError || t - this.nearAt > LASTING)) {
      // An arm at rest may only be sagging, and would then sink by as much at each step, until it was switched off.
      if (firm && Math.abs(error) <= this.maxError && t - this.still.t > LASTING / 2) this.sag = Math.abs(error);
      this.yieldTo(angle, now);
      return firm ? Math.abs(error) : undefined;
    }
    if (this.state === "yielding" && t - this.still.t > LASTING) {
      this.yieldTo(angle, now);
      this.state = "yielded";
    }
    return undefined;
  }

  /** Steps the setpoint to the measured `angle`. */
  yieldTo(angle: number, now: number): void {
    this.yielded += angle - this.angle;
    this.angle = angle;
    this.state = "yielding";
    this.still = { t: NaN, error: NaN };
    this.effectiveAt = now + this.drive.latency;
    const rest = { angle, velocity: 0, torque: this.torque };
    this.drive.send(
      Array.from({ length: REPEATS }, (_, k) => ({ ...rest, t: this.effectiveAt + k * SETPOINT_PERIOD })),
    );
  }
}
