import { addScaled, scaled } from "../numerics/vectors.ts";
import { type Affine, valuesOf } from "./active-set.ts";
import type { Leg } from "./leg.ts";
import type { Motion } from "./motion.ts";
import { endAtRest } from "./shapers.ts";
import { MoveSpline } from "./spline.ts";

const MOST_SPANS = 17;

/** All moves of one leg in one time, by their free control points: 0 stands for its start and 1 for its end. */
export class SplineParameterisation {
  readonly leg: Leg;
  readonly steps: number;
  readonly spline: MoveSpline;
  readonly angle: Affine;
  readonly velocity: Affine;
  readonly acceleration: Affine;
  /** The angle's limits, for the control points: a spline stays between those. */
  readonly lowestPoint: number;
  readonly highestPoint: number;

  constructor(leg: Leg, steps: number) {
    const { from, to, problem } = leg;
    this.leg = leg;
    this.steps = steps;
    // A long move at a limit gains by reaching that limit within a period or so.
    const clustering = Math.min(0.4 + (0.025 * steps) / leg.period, 0.95);
    this.spline = new MoveSpline(Math.max(Math.min(Math.floor(steps / 3), MOST_SPANS), 2), clustering);
    this.angle = this.derivative(0, steps);
    this.velocity = this.derivative(1, steps);
    this.acceleration = this.derivative(2, steps);
    addScaled(this.angle.values, from, new Float64Array(steps + 1).fill(1));
    const { minAngle = -Infinity, maxAngle = Infinity } = problem.limits;
    const shares = [minAngle, maxAngle].map((angle) => (angle - from) / (to - from));
    this.lowestPoint = Math.min(...shares);
    this.highestPoint = Math.max(...shares);
  }

  /** rad/s^order, at the ends of equal intervals */
  derivative(order: number, intervals: number): Affine {
    const { from, to, problem } = this.leg;
    const { values, jacobian } = this.spline.sample(order, intervals);
    const size = (to - from) / (this.steps * problem.model.timeStep) ** order;
    return { values: scaled(values, size), jacobian: jacobian.map((column) => scaled(column, size)) };
  }

  motion(points: Float64Array): Motion {
    const { minAngle = -Infinity, maxAngle = Infinity } = this.leg.problem.limits;
    const angle = valuesOf(this.angle, points);
    // Rounding alone can carry a move past a limit on which it starts or ends.
    for (let k = 0; k < angle.length; k++) angle[k] = Math.min(Math.max(angle[k], minAngle), maxAngle);
    const [velocity, acceleration] = [valuesOf(this.velocity, points), valuesOf(this.acceleration, points)];
    return endAtRest(this.leg.to, { angle, velocity, acceleration });
  }
}
