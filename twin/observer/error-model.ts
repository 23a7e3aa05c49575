// How the real arm's first mode departs from the shadow's. In the units of scales.ts, with q the shadow's deflection:
//   e″ + 2(ζ + δ) e′ + (1 + θ) e = −θ q − 2δ q′ + d − u
import type { Bending } from "../residual/bending.ts";
import { CHANNELS, FIRST_VELOCITY, TORQUE } from "./measurement.ts";
import type { Scales } from "./scales.ts";

/** e and e′, the real tip's lead; θ and δ, the errors of stiffness and damping ratio; d, an unknown force at the tip */
export const LEAD = 0;
export const LEAD_RATE = 1;
export const STIFFNESS = 2;
export const DAMPING = 3;
export const FORCE = 4;
export const SIZE = 5;

/** rad of phase over which an unknown force is forgotten, so that it cannot drift where no sensor sees it */
export const FORCE_MEMORY = 600;

/**
 * The damping ratio that the covariance has beyond the arm's. In an undamped arm, a doubt about the frequency would
 * otherwise grow into a doubt far larger than the swing itself, and the filter would take noise for motion.
 */
const FORGETTING = 0.02;

/** What the shadow did in one step, and where that left it. */
export class Motion {
  /** q and q′ in the middle of the step */
  bend = 0;
  bendRate = 0;
  /** u, the observer's pull over the step */
  pull = 0;
  /** [2] along which the mode moves the tip */
  readonly direction = new Float64Array(2);
  /** [channels] what a sensor would read if the estimate were zero */
  readonly expected = new Float64Array(CHANNELS.length);
}

export class ErrorModel {
  /** [SIZE × SIZE] the derivative of the last `advance` */
  readonly transition = new Float64Array(SIZE * SIZE);
  /** [SIZE] the derivative of a reading, from `sense` */
  readonly sensitivity = new Float64Array(SIZE);
  readonly scales: Scales;
  readonly bending: Bending;

  constructor(scales: Scales, bending: Bending) {
    this.scales = scales;
    this.bending = bending;
    this.transition[STIFFNESS * SIZE + STIFFNESS] = 1;
    this.transition[DAMPING * SIZE + DAMPING] = 1;
    this.transition[FORCE * SIZE + FORCE] = Math.exp((-2 * scales.halfStep) / FORCE_MEMORY);
  }

  /** Takes an estimate x [SIZE] through one step, by the midpoint rule, as the engines go. */
  advance(x: Float64Array, { bend, bendRate, pull }: Motion): void {
    const { transition: F } = this;
    const a = this.scales.halfStep;
    const spring = 1 + x[STIFFNESS];
    const resistance = 1 + 2 * (this.bending.dampingRatio + x[DAMPING]) * a + spring * a * a;
    const force = x[FORCE] - pull - x[STIFFNESS] * bend - 2 * x[DAMPING] * bendRate;
    const middle = (x[LEAD_RATE] + a * (force - spring * x[LEAD])) / resistance;

    // Twice the derivatives of `middle` first, since both rows are made of them.
    const gain = 1 / (resistance + 2 * FORGETTING * a);
    F[SIZE + LEAD] = -2 * gain * a * spring;
    F[SIZE + LEAD_RATE] = 2 * gain;
    F[SIZE + STIFFNESS] = -2 * gain * a * (bend + x[LEAD] + a * middle);
    F[SIZE + DAMPING] = -4 * gain * a * (bendRate + middle);
    F[SIZE + FORCE] = 2 * gain * a;
    for (let j = 0; j < SIZE; j++) F[j] = a * F[SIZE + j];
    F[LEAD] += 1;
    F[SIZE + LEAD_RATE] -= 1;

    x[LEAD] += 2 * a * middle;
    x[LEAD_RATE] = 2 * middle - x[LEAD_RATE];
    x[FORCE] *= F[FORCE * SIZE + FORCE];
  }

  /** Fills `sensitivity` for one channel at the end of a step. */
  sense(channel: number, motion: Motion): void {
    const { sensitivity: h } = this;
    const { swingTorque, stiffness, staticShare, lever, halfStep } = this.scales;
    h.fill(0);
    if (channel < FIRST_VELOCITY) {
      h[LEAD] = motion.direction[channel];
    } else if (channel < TORQUE) {
      h[LEAD_RATE] = motion.direction[channel - FIRST_VELOCITY] * this.bending.frequency;
    } else {
      // The pivot supplies the angular momentum of e″ in the middle of the step, less the moment of d.
      h[LEAD] = -swingTorque;
      h[LEAD_RATE] = swingTorque * (halfStep - 2 * this.bending.dampingRatio);
      h[STIFFNESS] = -swingTorque * motion.bend;
      h[DAMPING] = -2 * swingTorque * motion.bendRate;
      h[FORCE] = swingTorque - lever * stiffness * staticShare;
    }
  }

  /** What a channel reads for each m of error, at best. */
  unitOf(channel: number): number {
    if (channel === TORQUE) return Math.abs(this.scales.lever * this.scales.stiffness);
    return channel < FIRST_VELOCITY ? 1 : this.bending.frequency;
  }
}
