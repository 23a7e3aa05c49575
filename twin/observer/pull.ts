import { DAMPING, type ErrorModel, FORCE, LEAD, LEAD_RATE, SIZE, STIFFNESS } from "./error-model.ts";
import type { Moment } from "./filter.ts";
import type { Shadow } from "./shadow.ts";

/** s without a reading, after which the observer lets go */
const PATIENCE = 1;
/** rad of phase in which it takes hold or lets go: one whole swing, so that neither starts a swing */
const FADE = 2 * Math.PI;
/** The damping ratio with which the twin closes on the estimate. */
const CLOSING = 1;
/** How fast each smoothed estimate follows the one before it, over the mode's frequency. */
const SMOOTHING = 2.5;

/** Turns the filter's estimate into a force, in the units of scales.ts. */
export class Pull {
  /** m, u for the coming step */
  force = 0;
  /** m, the part of it that stands for a real force at the tip */
  outside = 0;
  /** From 0 to 1, how firmly the twin is held. */
  grip = 0;
  /** s since the last reading that was used */
  silence = Infinity;
  /**
   * [2][SIZE] Each reading makes the estimate jump, and a jumping force would ring in the higher modes. These follow it
   * smoothly, and yet with no lag, because they move by the same model.
   */
  private readonly smoothed = [new Float64Array(SIZE), new Float64Array(SIZE)];
  private readonly model: ErrorModel;
  private readonly shadow: Shadow;
  private readonly blend: number;

  constructor(model: ErrorModel, shadow: Shadow) {
    this.model = model;
    this.shadow = shadow;
    this.blend = 1 - Math.exp(-2 * model.scales.halfStep * SMOOTHING);
  }

  start(): void {
    this.force = this.outside = this.grip = 0;
    this.silence = Infinity;
    for (const x of this.smoothed) x.fill(0);
  }

  /** Call it after each step, with the present estimate. */
  update(now: Moment): void {
    const { smoothed, model, blend } = this;
    for (let stage = 0, leader: Float64Array = now.mean; stage < smoothed.length; leader = smoothed[stage++]) {
      const x = smoothed[stage];
      model.advance(x, now);
      for (let i = 0; i < SIZE; i++) x[i] += blend * (leader[i] - x[i]);
    }
    const change = (2 * model.scales.halfStep) / FADE;
    this.grip = Math.max(0, Math.min(1, this.grip + (this.silence < PATIENCE ? change : -change)));
    this.silence += this.shadow.physics.model.timeStep;
    this.force = this.outside = 0;
    if (this.grip > 0) this.aim(smoothed[smoothed.length - 1]);
  }

  /** Finds the u with which the error model's next step is that of e″ + 2 CLOSING e′ + e = 0. */
  private aim(x: Float64Array): void {
    const { halfStep: a, reach } = this.model.scales;
    const { shadow } = this;
    const leadRate = (x[LEAD_RATE] - a * x[LEAD]) / (1 + 2 * CLOSING * a + a * a);
    const lead = x[LEAD] + a * leadRate;
    const bendRate = shadow.comingRate;
    const bend = shadow.bend + a * bendRate;
    const lacking = x[FORCE] - x[STIFFNESS] * (bend + lead) - 2 * x[DAMPING] * (bendRate + leadRate);
    const closing = 2 * (CLOSING - shadow.bending.dampingRatio) * leadRate;
    this.force = this.grip * Math.max(-reach, Math.min(reach, lacking + closing));
    this.outside = this.grip * Math.max(-reach, Math.min(reach, x[FORCE]));
  }
}
