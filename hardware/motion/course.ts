import { quintic } from "../../twin/planning/quintic.ts";
import type { Trajectory } from "../../twin/planning/trajectory.ts";
import type { Setpoint } from "../motor.ts";

/** s between setpoints */
export const SETPOINT_PERIOD = 0.002;

/** A motion laid on sensor time. Outside `start` to `end` it is at rest. */
export interface Course {
  /** s */
  readonly start: number;
  readonly end: number;
  at(t: number): Setpoint;
}

/** Lays a trajectory down at `start`. Its small distance from the angle `from` fades out along the way. */
export function followTrajectory(trajectory: Trajectory, start: number, from: number): Course {
  const { timeStep, angle, velocity, torque } = trajectory;
  const lastRow = angle.length - 1;
  const offset = quintic(from - angle[0], 0, Math.max(lastRow, 1) * timeStep);
  const at = (t: number): Setpoint => {
    const position = Math.min(Math.max((t - start) / timeStep, 0), lastRow);
    const row = Math.floor(position);
    const mix = (column: Float64Array): number =>
      column[row] + (position - row) * (column[Math.min(row + 1, lastRow)] - column[row]);
    const moving = position > 0 && position < lastRow;
    return { t, angle: mix(angle) + offset(t - start), velocity: moving ? mix(velocity) : 0, torque: mix(torque) };
  };
  return { start, end: start + lastRow * timeStep, at };
}

/** Slows from a setpoint to rest evenly in `duration` (s), with its torque. */
export function brake(from: Setpoint, duration: number): Course {
  const at = (t: number): Setpoint => {
    const elapsed = Math.min(Math.max(t - from.t, 0), duration);
    const velocity = elapsed < duration ? from.velocity * (1 - elapsed / duration) : 0;
    return { t, angle: from.angle + (elapsed * (from.velocity + velocity)) / 2, velocity, torque: from.torque };
  };
  return { start: from.t, end: from.t + duration, at };
}

/** N·m, about what holds the arm at `angle`: a trajectory's two ends are at rest, and this lies between them. */
export function holdingTorque({ angle: angles, torque }: Trajectory, angle: number): number {
  const last = angles.length - 1;
  const z = Math.min(Math.max((angle - angles[0]) / (angles[last] - angles[0]) || 0, 0), 1);
  return torque[0] + z * (torque[last] - torque[0]);
}
