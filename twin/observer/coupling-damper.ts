import { leastTipFaceMass } from "../analysis/inertia.ts";
import type { ReferenceModel } from "./reference-model.ts";

/** What it adds to the first mode, unless the mesh is too fine for that. */
const DAMPING_RATIO = 0.1;

/**
 * A damper between the tip faces of the engine and the reference model. It damps the higher modes that the correction
 * excites, and keeps an undamped engine in phase. It is collocated, so it can itself excite no mode.
 */
export class CouplingDamper {
  /** N, along the mode's direction */
  force = 0;
  /** N·s/m */
  private readonly coefficient: number;
  /** [2] m/s, of the two tip faces */
  private readonly target = new Float64Array(2);
  private readonly actual = new Float64Array(2);
  private readonly reference: ReferenceModel;

  constructor(reference: ReferenceModel) {
    const { model } = reference.physics;
    const wanted = (2 * DAMPING_RATIO * Math.abs(reference.scales.stiffness)) / reference.mode.omega;
    this.reference = reference;
    // It is explicit, and so stable while cτ is below twice the mass that a blow to the face meets.
    this.coefficient = Math.min(wanted, leastTipFaceMass(model) / model.timeStep);
  }

  update(): void {
    const { target, actual } = this;
    const { physics, surrogate, mode } = this.reference;
    const { direction } = mode;
    surrogate.readTipFaceVelocity(target);
    physics.readTipFaceVelocity(actual);
    this.force = this.coefficient * (direction[0] * (target[0] - actual[0]) + direction[1] * (target[1] - actual[1]));
  }
}
