import { leastTipFaceMass } from "../analysis/inertia.ts";
import type { Shadow } from "./shadow.ts";

/** What it gives the first mode, unless the mesh is too fine for that. */
const DAMPING_RATIO = 0.1;

/**
 * A damper between the tip faces of the engine and the shadow. It takes out what the pull shakes into the engine's
 * higher modes, and keeps an undamped engine in phase. It senses just where it acts, so it can excite no mode.
 */
export class Tether {
  /** N, along the mode's direction */
  force = 0;
  /** N·s/m */
  private readonly resistance: number;
  /** [2] m/s, of the two tip faces */
  private readonly target = new Float64Array(2);
  private readonly actual = new Float64Array(2);
  private readonly shadow: Shadow;

  constructor(shadow: Shadow) {
    const { model } = shadow.physics;
    const wanted = (2 * DAMPING_RATIO * Math.abs(shadow.scales.stiffness)) / shadow.bending.frequency;
    this.shadow = shadow;
    // It is explicit, and so stable while cτ is below twice the mass that a blow to the face meets.
    this.resistance = Math.min(wanted, leastTipFaceMass(model) / model.timeStep);
  }

  update(): void {
    const { target, actual } = this;
    const { physics, surrogate, bending } = this.shadow;
    const { direction } = bending;
    surrogate.readTipFaceVelocity(target);
    physics.readTipFaceVelocity(actual);
    this.force = this.resistance * (direction[0] * (target[0] - actual[0]) + direction[1] * (target[1] - actual[1]));
  }
}
