import type { Engine } from "../engine/engine.ts";
import type { Trajectory } from "./trajectory.ts";

/** A trajectory without its torque. */
export type Motion = Pick<Trajectory, "angle" | "velocity" | "acceleration">;

/** What an arm does during a motion and after it. Row k holds at k time steps. */
export interface Response {
  /** [rows] N·m */
  readonly torque: Float64Array;
  /** [rows] */
  readonly strain: Float64Array;
  /** [rows × 2] m/s */
  readonly tipVelocity: Float64Array;
}

/** Steps an engine from where it stands through `angle`, and holds the last for `after` steps more. */
export function respond(engine: Engine, angle: Float64Array, after: number): Response {
  const rows = angle.length + after;
  const [torque, strain, tipVelocity] = [new Float64Array(rows), new Float64Array(rows), new Float64Array(2 * rows)];
  const { state } = engine;
  for (let k = 0; k < rows; k++) {
    if (k > 0) engine.step(angle[Math.min(k, angle.length - 1)]);
    torque[k] = state.torque;
    strain[k] = state.peak_strain;
    tipVelocity[2 * k] = state.tip_vx;
    tipVelocity[2 * k + 1] = state.tip_vy;
  }
  return { torque, strain, tipVelocity };
}

/** [rows] m/s */
export function speedsOf(velocity: Float64Array): Float64Array {
  const speeds = new Float64Array(velocity.length / 2);
  for (let k = 0; k < speeds.length; k++) speeds[k] = Math.sqrt(velocity[2 * k] ** 2 + velocity[2 * k + 1] ** 2);
  return speeds;
}

/** Motions one after the other; each starts on the row at which the one before ends. */
export function joinMotions(motions: readonly Motion[]): Motion {
  const join = (name: keyof Motion): Float64Array =>
    Float64Array.from(motions.flatMap((motion, i) => Array.from(motion[name].subarray(Math.min(i, 1)))));
  return { angle: join("angle"), velocity: join("velocity"), acceleration: join("acceleration") };
}

export function standStill(angle: number, steps: number): Motion {
  const zeros = new Float64Array(steps + 1);
  return { angle: zeros.map(() => angle), velocity: zeros, acceleration: zeros.slice() };
}
