import type { Engine } from "../engine/engine.ts";
import { percent } from "../words.ts";

/** The fourth difference, scaled to keep what alternates. It takes 6 % of a swing of six steps, and less of slower. */
const ALTERNATION = [1, -4, 6, -4, 1].map((weight) => weight / 16);
/** The ripple is averaged over about this many, so that one jump, as where an acceleration begins, does not count. */
const AVERAGED_STEPS = 50;
/** Of the torque's peak. Smooth moves stay far below it, and an encoder's raw angles far above. */
const TOLERABLE_RIPPLE = 0.05;

/** Watches a run for the torque's ripple that too rough a table brings. */
export class RippleWatch {
  /** N·m, the last few */
  private readonly torques: number[] = [];
  private firstAngle?: number;
  /** If it never does, the table is not to blame, and the torque may be all rounding. */
  private pivotMoved = false;
  private peakTorque = 0;
  private ripple = 0;
  private peakRipple = 0;

  get isRough(): boolean {
    return this.pivotMoved && this.peakRipple > TOLERABLE_RIPPLE * this.peakTorque;
  }

  observe({ state }: Engine, step: number): void {
    this.firstAngle ??= state.angle;
    this.pivotMoved ||= state.angle !== this.firstAngle;
    // The first row's torque is static, and an unloaded start jumps from it.
    if (step === 0) return;
    const { torques } = this;
    this.peakTorque = Math.max(this.peakTorque, Math.abs(state.torque));
    if (torques.push(state.torque) < ALTERNATION.length) return;
    const alternating = torques.reduce((sum, torque, k) => sum + ALTERNATION[k] * torque, 0);
    this.ripple += (Math.abs(alternating) - this.ripple) / AVERAGED_STEPS;
    this.peakRipple = Math.max(this.peakRipple, this.ripple);
    torques.shift();
  }

  *warnings(): Generator<string> {
    if (this.isRough) {
      yield `Warning: the torque alternates from step to step by ${percent(this.peakRipple / this.peakTorque, 2)} of ` +
        "its peak. Noise, rounding or kinks in the angles do that. For a measured log, use softarm replay.";
    }
  }
}
