/** What an engine knows at one instant: a CSV row or an MQTT message, under the same names. */
export interface State {
  /** s, the sensor time that the state describes */
  t: number;
  /** rad */
  angle: number;
  /** m, from the unloaded arm at angle 0 */
  tip_ux: number;
  tip_uy: number;
  /** m/s */
  tip_vx: number;
  tip_vy: number;
  /** J: kinetic, elastic and gravity's */
  energy: number;
  /** N, what the pivot exerts on the arm over the step that ends at `t` */
  force_x: number;
  force_y: number;
  /** N·m, likewise */
  torque: number;
  /** The largest principal Green strain, in magnitude, away from the clamp's corners. */
  peak_strain: number;
}

/** The names of a state, in the order of a CSV row. */
export const STATE_COLUMNS = [
  "t",
  "angle",
  "tip_ux",
  "tip_uy",
  "tip_vx",
  "tip_vy",
  "energy",
  "force_x",
  "force_y",
  "torque",
  "peak_strain",
] as const satisfies readonly (keyof State)[];

/** A state that is all NaN, so that use before `reset` shows. */
export function createState(): State {
  return {
    t: NaN,
    angle: NaN,
    tip_ux: NaN,
    tip_uy: NaN,
    tip_vx: NaN,
    tip_vy: NaN,
    energy: NaN,
    force_x: NaN,
    force_y: NaN,
    torque: NaN,
    peak_strain: NaN,
  };
}

/** Field by field, because `Object.assign` allocates each number that it copies. */
export function copyState(from: Readonly<State>, to: State): void {
  to.t = from.t;
  to.angle = from.angle;
  to.tip_ux = from.tip_ux;
  to.tip_uy = from.tip_uy;
  to.tip_vx = from.tip_vx;
  to.tip_vy = from.tip_vy;
  to.energy = from.energy;
  to.force_x = from.force_x;
  to.force_y = from.force_y;
  to.torque = from.torque;
  to.peak_strain = from.peak_strain;
}
