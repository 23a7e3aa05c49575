import { clip } from "../numerics/vectors.ts";
import { DAMPING, type ErrorModel, FORCE, POSITION, STATE_SIZE, STIFFNESS, VELOCITY } from "./error-model.ts";
import type { FilterStep } from "./kalman-filter.ts";
import type { ReferenceModel } from "./reference-model.ts";

/** s without a reading, after which the correction ramps down */
const TIMEOUT = 1;
/** rad of phase in which the gain ramps up or down: one whole period, so that the ramp excites no swing */
const RAMP_PHASE = 2 * Math.PI;
/** The damping ratio with which the twin closes on the estimate. */
const CLOSED_LOOP_DAMPING = 1;
/** How fast each smoothed estimate follows the one before it, over the mode's frequency. */
const SMOOTHING = 2.5;

/** Turns the filter's estimate into a force, in the units of scales.ts. */
export class CorrectionForce {
  /** m, u for the coming step */
  force = 0;
  /** m, the part of it that stands for a real force at the tip */
  external = 0;
  /** From 0 to 1, the share of the force that is applied. */
  gainRamp = 0;
  /** s since the last reading that was used */
  silence = Infinity;
  /**
   * [2][STATE_SIZE] Each reading makes the estimate jump, and a jumping force would ring in the higher modes.
   * These follow it smoothly, and yet with no lag, because they move by the same model.
   */
  private readonly smoothed = [new Float64Array(STATE_SIZE), new Float64Array(STATE_SIZE)];
  private readonly model: ErrorModel;
  private readonly reference: ReferenceModel;

  constructor(model: ErrorModel, reference: ReferenceModel) {
    this.model = model;
    this.reference = reference;
  }

  start(): void {
    this.force = this.external = this.gainRamp = 0;
    this.silence = Infinity;
    for (const x of this.smoothed) x.fill(0);
  }

  /** Call it after each step, with the present estimate. */
  update(now: FilterStep): void {
    const { smoothed, model } = this;
    const blend = 1 - Math.exp(-2 * model.scales.halfStep * SMOOTHING);
    for (let stage = 0, input: Float64Array = now.mean; stage < smoothed.length; input = smoothed[stage++]) {
      const x = smoothed[stage];
      model.advance(x, now);
      for (let i = 0; i < STATE_SIZE; i++) x[i] += blend * (input[i] - x[i]);
    }
    const change = (2 * model.scales.halfStep) / RAMP_PHASE;
    this.gainRamp = Math.max(0, Math.min(1, this.gainRamp + (this.silence < TIMEOUT ? change : -change)));
    this.silence += this.reference.physics.model.timeStep;
    this.force = this.external = 0;
    if (this.gainRamp > 0) this.placePoles(smoothed[smoothed.length - 1]);
  }

  /** Finds the u with which the error model's next step is that of e″ + 2 CLOSED_LOOP_DAMPING e′ + e = 0. */
  private placePoles(x: Float64Array): void {
    const { halfStep: a, maxError } = this.model.scales;
    const { reference } = this;
    const errorRate = (x[VELOCITY] - a * x[POSITION]) / (1 + 2 * CLOSED_LOOP_DAMPING * a + a * a);
    const error = x[POSITION] + a * errorRate;
    const deflectionRate = reference.predictedRate;
    const deflection = reference.deflection + a * deflectionRate;
    const feedForward = x[FORCE] - x[STIFFNESS] * (deflection + error) - 2 * x[DAMPING] * (deflectionRate + errorRate);
    const feedback = 2 * (CLOSED_LOOP_DAMPING - reference.scales.dampingRatio) * errorRate;
    this.force = this.gainRamp * clip(feedForward + feedback, maxError);
    this.external = this.gainRamp * clip(x[FORCE], maxError);
  }
}
