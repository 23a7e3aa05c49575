// What the linear model misses of the surrogate: the modes that are too quick for it, and the pivot's path within a step.
// About a rest the surrogate is linear and does not change with time, so its answer to one impulse gives its answer to all.
import { addScaled } from "../numerics/vectors.ts";
import type { Jacobian } from "./active-set.ts";
import type { Response } from "./motion.ts";
import type { SplineParameterisation } from "./parameterisation.ts";
import { TrialArm } from "./trial-arm.ts";

/** rad, for one row */
const IMPULSE = 1e-5;

/** [points][rows × 3] m/s, to be added to the linear model's derivatives of the tip's velocity, from the move's end on. */
export function missedByLinearModel(moves: SplineParameterisation, substeps: number): Jacobian {
  const { leg, steps, angle, acceleration } = moves;
  const arm = new TrialArm(leg.problem, leg.to);
  const impulse = arm.respond(Float64Array.of(leg.to, leg.to + IMPULSE, leg.to), steps + leg.watched - 2, substeps);
  const columns = { angle: angle.jacobian, acceleration: acceleration.jacobian };
  const linear = leg.linear.derivatives(
    new Float64Array(steps + 1).fill(leg.to),
    impulse,
    columns,
    arm.stepping(substeps),
  );
  return angle.jacobian.map((column, c) => addScaled(convolve(column, impulse), -1, linear[c].tipVelocity));
}

function convolve(turns: Float64Array, { tipVelocity }: Response): Float64Array {
  const steps = turns.length - 1;
  const sum = new Float64Array(tipVelocity.length);
  for (let row = 1; row < steps; row++) {
    const [size, delay] = [turns[row] / IMPULSE, 3 * (row - 1)];
    for (let at = 3 * steps; at < sum.length; at++) sum[at] += size * tipVelocity[at - delay];
  }
  return sum;
}
