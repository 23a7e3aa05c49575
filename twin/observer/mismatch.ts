import { clip } from "../numerics/vectors.ts";
import type { CorrectionForce } from "./correction-force.ts";
import { diagonal, STIFFNESS } from "./error-model.ts";
import type { FilterStep } from "./kalman-filter.ts";
import type { ReferenceModel } from "./reference-model.ts";

/** An error of the modulus up to this share raises no alarm. */
const TOLERATED_ERROR = 0.3;
/** That error is settled once its standard deviation has been below this for SETTLING_PHASE rad. */
const CONVERGED_DEVIATION = 0.05;
const SETTLING_PHASE = 8 * Math.PI;
/** The swing, as a share of the sag, that shows the modulus by its frequency. */
const LEAST_SWING = 0.1;
/** s over which it may change from then on: a material changes slowly, and a payload at once */
const MODULUS_MEMORY = 60;
/** rad of phase over which a force must last: three swings */
const AVERAGING_PHASE = 6 * Math.PI;
/** The limit is the force that bends the arm by this share of its sag, or if that is more, of its length. */
const LIMIT_IN_SAG = 0.1;
const LIMIT_IN_LENGTH = 0.001;
/** s for which a faulty sensor counts after its last reading */
const FAULT_HOLD = 1;

/** The lasting part of the correction force that no tolerated, steady error of the modulus explains. */
export class MismatchMonitor {
  /** N at the tip */
  value = 0;
  /** Whether the tip's position has been measured. */
  seesPosition = false;
  /** m, the averages of the correction force, and of what the modulus explains */
  private correction = 0;
  private explained = 0;
  private modulusError = 0;
  /** rad of phase for which that has been known */
  private convergedFor = 0;
  /** s */
  private faultTimeLeft = 0;
  private readonly reference: ReferenceModel;

  constructor(reference: ReferenceModel) {
    this.reference = reference;
  }

  get limit(): number {
    const { scales, mode } = this.reference;
    return Math.abs(scales.stiffness) * Math.max(LIMIT_IN_SAG * scales.sag, LIMIT_IN_LENGTH * mode.length);
  }

  /** A sensor keeps reading what cannot be, as when its unit is wrong. That counts as the largest mismatch. */
  flagSensorFault(): void {
    this.faultTimeLeft = FAULT_HOLD;
  }

  start(): void {
    this.value = this.correction = this.explained = this.modulusError = this.convergedFor = 0;
  }

  /** Call it after each step, with the present estimate. */
  update(now: FilterStep, { gainRamp }: CorrectionForce): void {
    const { halfStep, stiffness, maxError } = this.reference.scales;
    if (gainRamp > 0 && this.convergedFor < SETTLING_PHASE) this.findModulus(now);
    else if (gainRamp > 0) this.followModulus(now);
    const blend = halfStep / (halfStep + AVERAGING_PHASE / 2);
    this.correction += blend * (now.correction - this.correction);
    this.explained += blend * (-this.modulusError * gainRamp * now.deflection - this.explained);
    this.faultTimeLeft -= this.reference.physics.model.timeStep;
    this.value = Math.abs(stiffness) * (this.faultTimeLeft > 0 ? maxError : Math.abs(this.correction - this.explained));
  }

  private findModulus({ mean, covariance, deflectionRate }: FilterStep): void {
    const { halfStep, sag } = this.reference.scales;
    // At rest, only the sag shows the modulus. The filter would also trust the encoder's noise to show it.
    const isObservable = this.seesPosition || Math.abs(deflectionRate) > LEAST_SWING * sag;
    if (isObservable && covariance[diagonal(STIFFNESS)] < CONVERGED_DEVIATION ** 2) this.convergedFor += 2 * halfStep;
    this.modulusError = clip(mean[STIFFNESS], TOLERATED_ERROR);
    // No part of a larger error is excused, so that the alarm clears when its cause is taken away.
    if (this.convergedFor >= SETTLING_PHASE && Math.abs(mean[STIFFNESS]) > TOLERATED_ERROR) this.modulusError = 0;
  }

  /** An alarm lasts as long as its cause, unless the arm has changed into just what the model says. */
  private followModulus({ mean }: FilterStep): void {
    const { scales, physics } = this.reference;
    if (Math.min(this.value, Math.abs(scales.stiffness * this.correction)) > this.limit) return;
    const found = clip(mean[STIFFNESS], TOLERATED_ERROR);
    this.modulusError += ((found - this.modulusError) * physics.model.timeStep) / MODULUS_MEMORY;
  }
}
