import { leastTipFaceMass } from "../analysis/inertia.ts";
import type { SubstepListener } from "../engine/engine.ts";
import type { ReferenceModel } from "./reference-model.ts";

/** What it adds to the first mode, unless the mesh is too fine for that. */
const DAMPING_RATIO = 0.1;

/**
 * A damper between the tip faces of the engine and the reference model. It damps the higher modes that the correction
 * excites, and keeps an undamped engine in phase. It is collocated, so it can itself excite no mode, provided that it
 * acts in each substep: held for a whole step, it would feed any mode that turns round within one.
 */
export class CouplingDamper implements SubstepListener {
  /** N, along the mode's direction, at the start of the step */
  force = 0;
  /** N, by which its mean over the step has differed from that */
  meanChange = 0;
  /** N, now */
  private present = 0;
  /** N·s/m */
  private coefficient = 0;
  private readonly mostCoefficient: number;
  /** The share of the step that has passed. */
  private elapsed = 0;
  /** [2] m/s, of the reference model's tip face at the start of this step and of the last, and of the engine's now */
  private readonly target = new Float64Array(2);
  private readonly lastTarget = new Float64Array(2);
  private readonly actual = new Float64Array(2);
  private readonly reference: ReferenceModel;

  constructor(reference: ReferenceModel) {
    const { model } = reference.physics;
    this.reference = reference;
    // It is explicit, and so stable while cτ is below twice the mass that a blow to the face meets.
    this.mostCoefficient = leastTipFaceMass(model) / model.timeStep;
  }

  start(): void {
    this.force = this.present = this.meanChange = this.coefficient = 0;
    this.target.fill(0);
  }

  /** Call it after each step, with the share of the correction that is applied. */
  update({ gainRamp }: { readonly gainRamp: number }): void {
    const { surrogate, scales } = this.reference;
    const wanted = (2 * DAMPING_RATIO * Math.abs(scales.stiffness)) / scales.omega;
    this.coefficient = gainRamp * Math.min(wanted, this.mostCoefficient);
    this.lastTarget.set(this.target);
    surrogate.readTipFaceVelocity(this.target);
    this.elapsed = this.meanChange = 0;
    this.measure();
    this.force = this.present;
  }

  betweenSubsteps({ length }: { readonly length: number }): void {
    if (this.coefficient === 0) return;
    const { physics, mode } = this.reference;
    const before = this.present;
    this.elapsed += length / physics.model.timeStep;
    this.measure();
    const change = this.present - before;
    this.meanChange += change * (1 - this.elapsed);
    physics.correctionForce[0] += change * mode.direction[0];
    physics.correctionForce[1] += change * mode.direction[1];
  }

  /** The reference model takes its step later, so its velocity is extrapolated. */
  private measure(): void {
    const { target, lastTarget, actual, elapsed } = this;
    const { physics, mode } = this.reference;
    physics.readTipFaceVelocity(actual);
    this.present = 0;
    for (let axis = 0; axis < 2; axis++) {
      const slip = target[axis] + elapsed * (target[axis] - lastTarget[axis]) - actual[axis];
      this.present += this.coefficient * mode.direction[axis] * slip;
    }
  }
}
