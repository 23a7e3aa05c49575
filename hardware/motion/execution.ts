import type { Limits, Trajectory } from "../../twin/planning/trajectory.ts";
import type { Drive, MotorSample, Setpoint } from "../motor.ts";
import { brake, type Course, followTrajectory, holdingTorque } from "./course.ts";
import { largestMagnitude } from "./limits.ts";
import { SetpointQueue } from "./queue.ts";

/** s between setpoints */
export const SETPOINT_PERIOD = 0.002;
/** Setpoints go out in batches of at least this many. */
const BATCH = 5;
/** rad/s², for braking from a trajectory that has no acceleration to speak of */
const GENTLEST_BRAKING = 0.1;

export interface MoveResult {
  /** `stopped` was asked for; `fault` was not */
  readonly outcome: "completed" | "stopped" | "fault";
  /** Why it did not complete. */
  readonly reason?: string;
  /** rad, as last measured */
  readonly angle: number;
  /** rad, the largest distance between the measured angle and its setpoint */
  readonly peakTrackingError: number;
}

/** One trajectory on its way to a drive, and the stop that may cut it short. */
export class Execution {
  course: Course;
  /** Set once it has been cut short. */
  ending?: Pick<MoveResult, "outcome" | "reason">;
  /** Whether it is braking from the measured motion. */
  offCourse = false;
  peakTrackingError = 0;
  readonly #drive: Drive;
  readonly #trajectory: Trajectory;
  readonly #sent = new SetpointQueue();
  /** the number of the next setpoint, counted from the course's start */
  #next = 0;

  constructor(drive: Drive, trajectory: Trajectory, now: number, from: number) {
    this.#drive = drive;
    this.#trajectory = trajectory;
    this.course = followTrajectory(trajectory, now + drive.latency, from);
  }

  /** rad, the furthest that the trajectory goes from its start */
  get travel(): number {
    const { angle } = this.#trajectory;
    return largestMagnitude(angle.map((value) => value - angle[0]));
  }

  /** Whether the drive has run out of setpoints before the end. */
  starved(now: number): boolean {
    const supplied = this.#sent.last?.t ?? Infinity;
    return now > supplied && supplied < this.course.end;
  }

  /** Tops the drive up to its horizon. Past the end that repeats the last angle, which feeds a watchdog. */
  supply(now: number): void {
    const last = Math.floor((now + this.#drive.horizon - this.course.start) / SETPOINT_PERIOD);
    const first = this.#next;
    if (last - first + 1 < BATCH) return;
    const setpoints = Array.from({ length: last - first + 1 }, (_, index) =>
      this.course.at(this.course.start + (first + index) * SETPOINT_PERIOD),
    );
    this.#next = last + 1;
    this.#sent.replace(setpoints);
    this.#drive.send(setpoints);
  }

  /** Ends the supply now. A motor that has not been hearing it would leap to the rest when its link came back. */
  withdraw(now: number): void {
    this.#drive.send([{ ...this.course.at(now), velocity: 0 }]);
  }

  /** rad, how far a sample is from its setpoint */
  track({ t, angle }: MotorSample): number {
    const error = Math.abs(angle - (this.#sent.at(t)?.angle ?? angle));
    this.#sent.forget(t);
    this.peakTrackingError = Math.max(this.peakTrackingError, error);
    return error;
  }

  /** Brakes from the course. At the trajectory's own peak acceleration it cannot leave the trajectory's range. */
  brakeOnCourse(now: number): void {
    this.#brake(this.course.at(now + this.#drive.latency), now);
  }

  /** Brakes from the measured motion, for a motor that is not on its course: it must not be pulled back to it. */
  brakeFrom(measured: Omit<Setpoint, "torque">, now: number, limits: Limits): void {
    const { minAngle = -Infinity, maxAngle = Infinity } = limits;
    this.offCourse = true;
    const t = now + this.#drive.latency;
    const fastest = largestMagnitude(this.#trajectory.velocity);
    const velocity = Math.min(Math.max(measured.velocity, -fastest), fastest);
    const from = { t, angle: measured.angle + velocity * (t - measured.t), velocity, torque: 0 };
    const rest = brake(from, this.#deceleration()).at(Infinity).angle;
    this.#brake(rest >= minAngle && rest <= maxAngle ? from : { ...from, angle: measured.angle, velocity: 0 }, now);
  }

  #brake(from: Setpoint, now: number): void {
    this.course = brake({ ...from, torque: holdingTorque(this.#trajectory, from.angle) }, this.#deceleration());
    this.#next = 0;
    this.supply(now);
  }

  #deceleration(): number {
    return Math.max(largestMagnitude(this.#trajectory.acceleration), GENTLEST_BRAKING);
  }
}
