import type { Engine } from "../../twin/engine/engine.ts";
import type { Rotor } from "./rotor.ts";

/** rad/s between the two trials that measure the arm's slope */
const PROBE = 0.01;
/** The slope changes only as the arm bends, so it is measured once in this many steps. */
const STEPS_PER_SLOPE = 64;

/**
 * A rotor that carries an arm. The arm is far the heavier, so the two are solved together: within a step its torque is
 * affine in the pivot's mean speed w, and
 *
 *     inertia (w − w₀)/τ = T_motor(w) − viscous w − T_dry sign w − T_arm(w)
 *
 * is one equation in w.
 */
export class Plant {
  readonly arm: Engine;
  readonly rotor: Rotor;
  /** rad/s, the mean over the last step */
  velocity = 0;
  /** N·m, what the motor gave over the last step */
  motorTorque: number;
  /** Something holds the shaft fast, whatever the motor gives. */
  blocked = false;
  /** N·m·s/rad, ∂T_arm/∂w */
  private slope = NaN;
  private steps = 0;

  constructor(arm: Engine, rotor: Rotor) {
    this.arm = arm;
    this.rotor = rotor;
    this.motorTorque = arm.state.torque;
  }

  /** rad */
  get angle(): number {
    return this.arm.state.angle;
  }

  /** s */
  get timeStep(): number {
    return this.arm.model.timeStep;
  }

  /** N·m, as its current tells it. A model's `motor` says how far that is from the truth. */
  get reportedTorque(): number {
    const { gain = 1, offset = 0 } = this.arm.model.motor ?? {};
    return (this.motorTorque + offset) / gain;
  }

  /** Takes a step in which the motor gives `torque − damping × w`, as far as its limit lets it. */
  step(torque: number, damping: number): void {
    if (this.blocked) {
      this.motorTorque = this.limited(torque);
      this.stepLocked();
      return;
    }
    const { arm, rotor, angle, timeStep, velocity } = this;
    const coasting = arm.trialTorque(angle + timeStep * velocity);
    if (this.steps++ % STEPS_PER_SLOPE === 0) {
      this.slope = (arm.trialTorque(angle + timeStep * (velocity + PROBE)) - coasting) / PROBE;
    }
    // All but the motor and dry friction: push − resistance × w
    const impedance = rotor.inertia / timeStep + this.slope;
    const push = impedance * velocity - coasting;
    const resistance = impedance + rotor.viscousFriction;

    const free = this.slip(push + torque) / (resistance + damping);
    this.motorTorque = this.limited(torque - damping * free);
    this.velocity = this.slip(push + this.motorTorque) / resistance;
    arm.step(angle + timeStep * this.velocity);
  }

  /** Takes a step with the pivot held fast. */
  stepLocked(): void {
    this.velocity = 0;
    this.arm.step(this.angle);
  }

  private limited(torque: number): number {
    return Math.min(Math.max(torque, -this.rotor.torqueLimit), this.rotor.torqueLimit);
  }

  /** What dry friction leaves of a torque. */
  private slip(torque: number): number {
    return Math.sign(torque) * Math.max(Math.abs(torque) - this.rotor.dryFriction, 0);
  }
}
