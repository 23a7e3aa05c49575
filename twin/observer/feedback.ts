import { DAMPING_RATIO, OMEGA, ROW } from "../engine/local-modes.ts";
import type { FilterStep } from "./filter-step.ts";
import type { KalmanFilter } from "./kalman-filter.ts";
import type { Scales } from "./scales.ts";
import { FIRST_MODE, FORCE, STIFFNESS } from "./unknowns.ts";

/** The damping ratio with which each of the reference model's modes closes on the estimate. */
const CLOSED_LOOP_DAMPING = 0.8;
/** How fast the modulus and the force follow their estimates, over the first mode's frequency. */
const SMOOTHING = 1.5;
/** And at most in a step. A force that came within one would ring the modes that long steps leave the filter without. */
const MOST_SMOOTHING = 0.3;
/** Of what the applied force lags by: the part that came suddenly enough to shake those modes. */
const LAGGING_SHOCK = 0.7;

/**
 * Steers the reference model to the estimate, so that the filter's linear model only ever has a small error to carry.
 * The modulus and the tip's force change slowly, since they also shake modes that the filter does not know. What they
 * lag by acts on the known modes alone.
 */
export class Feedback {
  /** [2][FIRST_MODE] two stages of smoothing */
  private readonly smoothed = [new Float64Array(FIRST_MODE), new Float64Array(FIRST_MODE)];
  private readonly modalForces: Float64Array;
  private readonly trend = new Float64Array(3);
  private shock = 0;
  private readonly filter: KalmanFilter;
  private readonly scales: Scales;

  constructor(filter: KalmanFilter, scales: Scales) {
    this.filter = filter;
    this.scales = scales;
    this.modalForces = new Float64Array(filter.model.modes);
  }

  start(): void {
    for (const values of [...this.smoothed, this.modalForces, this.trend]) values.fill(0);
    this.shock = 0;
  }

  /** Says how the coming step is steered. */
  prepare(step: FilterStep): void {
    const applied = this.smoothed[1];
    step.stiffening = applied[STIFFNESS];
    for (let axis = 0; axis < 3; axis++) step.force[axis] = applied[FORCE + axis];
    step.modalForces.set(this.modalForces);
    step.trend.set(this.trend);
    step.shock = this.shock;
  }

  /** Call it after each step, once the error model has been evaluated for the present estimate. */
  update({ table, lengths }: FilterStep): void {
    const { smoothed, modalForces } = this;
    const { present: x, model } = this.filter;
    const blend = 1 - Math.exp(-Math.min(SMOOTHING * this.scales.phase, MOST_SMOOTHING));
    for (let i = 0; i < FIRST_MODE; i++) {
      smoothed[0][i] += blend * (x[i] - smoothed[0][i]);
      smoothed[1][i] += blend * (smoothed[0][i] - smoothed[1][i]);
    }
    for (let axis = 0; axis < 3; axis++) this.trend[axis] = x[FORCE + axis] - smoothed[1][FORCE + axis];
    this.followShock(table);
    for (let k = 0; k < modalForces.length; k++) {
      const share = 1 - Math.exp(-2 * CLOSED_LOOP_DAMPING * table[k * ROW + OMEGA] * lengths[k]);
      modalForces[k] = model.forcing[k] + (share * x[FIRST_MODE + 2 * k + 1]) / lengths[k];
    }
  }

  /** The modes beyond the filter's die away at least as fast as its highest does. */
  private followShock(table: Float64Array): void {
    const { trend, scales } = this;
    const highest = (this.modalForces.length - 1) * ROW;
    const decay = Math.max(table[highest + DAMPING_RATIO] * table[highest + OMEGA] * scales.timeStep, scales.phase / 2);
    this.shock = Math.max(
      this.shock / (1 + 2 * decay),
      LAGGING_SHOCK ** 2 * (trend[0] ** 2 + trend[1] ** 2 + trend[2] ** 2),
    );
  }
}
