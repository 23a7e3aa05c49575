import { addScaled, dot, largest } from "../numerics/vectors.ts";
import { valuesOf } from "./active-set.ts";
import { type Response, speedsOf } from "./motion.ts";
import type { SplineParameterisation } from "./parameterisation.ts";

/** Of the tip's peak speed: vibration below this is none, however little the quintic leaves. */
const NEGLIGIBLE = 1e-6;

/** Measures the vibration that a move leaves, against what the quintic leaves in the same time. */
export class ResidualVibration {
  /** m/s, the quintic's residual on the model's arm */
  readonly baseline: number;
  /** m/s, its largest on any arm within the tolerance */
  readonly detunedBaseline: number;
  /** m/s */
  readonly negligible: number;
  private readonly steps: number;
  /** [samples × 2] each, of unit length: the tip's creep along x and y, which no move can prevent */
  private readonly drifts: Float64Array[];

  constructor({ leg, steps, angle, spline }: SplineParameterisation) {
    const { material, timeStep } = leg.problem.model;
    this.steps = steps;
    const creepTime = material.creep && material.creep.relaxationTime * (1 + material.creep.stiffnessRatio);
    this.drifts = (creepTime ? [0, 1] : []).map((axis) => {
      const at = (i: number): number => (i % 2 === axis ? Math.exp((-(i >> 1) * timeStep) / Number(creepTime)) : 0);
      const drift = Float64Array.from({ length: 2 * (leg.period + 1) }, (_, i) => at(i));
      const length = Math.sqrt(dot(drift, drift));
      return drift.map((value) => value / length);
    });
    const plain = leg.arms.map((_, arm) => leg.respond(arm, valuesOf(angle, spline.quintic)));
    this.negligible = NEGLIGIBLE * largest(plain[0].tipVelocity);
    this.baseline = Math.max(this.peak(plain[0]), this.negligible);
    this.detunedBaseline = Math.max(...plain.map((response) => this.peak(response)), this.negligible);
  }

  /** [samples × 2] m/s, the tip's velocity from the end of the move on, less its creep */
  samples({ tipVelocity }: Response): Float64Array {
    const velocity = tipVelocity.slice(2 * this.steps);
    for (const drift of this.drifts) addScaled(velocity, -dot(velocity, drift), drift);
    return velocity;
  }

  /** m/s, its peak */
  peak(response: Response): number {
    return largest(speedsOf(this.samples(response)));
  }
}
