import { SIZE, STIFFNESS } from "./error-model.ts";
import type { Moment } from "./filter.ts";
import type { Pull } from "./pull.ts";
import type { Shadow } from "./shadow.ts";

/** An error of the modulus up to this share raises no alarm. */
const MODEST = 0.3;
/** That error is settled once the filter has known it to within KNOWN for SETTLING rad of phase. */
const KNOWN = 0.05;
const SETTLING = 8 * Math.PI;
/** The swing, as a share of the sag, that shows the modulus by its frequency. */
const LEAST_SWING = 0.1;
/** s over which it may change from then on: a material changes slowly, and a payload at once */
const MODULUS_MEMORY = 60;
/** rad of phase over which a force must last: three swings */
const LASTING = 6 * Math.PI;
/** The limit is the force that bends the arm by this share of its sag, or if that is more, of its length. */
const LIMIT_IN_SAG = 0.1;
const LIMIT_IN_LENGTH = 0.001;
/** s for which an impossible sensor counts after its last reading */
const DISBELIEF = 1;

/** The lasting part of the pull that no modest, steady error of the modulus explains. */
export class Mismatch {
  /** N at the tip */
  value = 0;
  readonly limit: number;
  /** Whether the tip's position has been measured. */
  seesPosition = false;
  /** m, the averages of the pull, and of what the modulus explains */
  private pull = 0;
  private explained = 0;
  private modulusError = 0;
  /** rad of phase for which that has been known */
  private knownFor = 0;
  /** s left */
  private disbelief = 0;
  private readonly shadow: Shadow;

  constructor(shadow: Shadow) {
    const { sag, stiffness } = shadow.scales;
    this.shadow = shadow;
    this.limit = Math.abs(stiffness) * Math.max(LIMIT_IN_SAG * sag, LIMIT_IN_LENGTH * shadow.bending.length);
  }

  /** A sensor keeps reading what cannot be, as when its unit is wrong. That counts as the largest mismatch. */
  disbelieve(): void {
    this.disbelief = DISBELIEF;
  }

  start(): void {
    this.value = this.pull = this.explained = this.modulusError = this.knownFor = 0;
  }

  /** Call it after each step, with the present estimate. */
  update(now: Moment, { grip }: Pull): void {
    const { halfStep, stiffness, reach } = this.shadow.scales;
    if (grip > 0 && this.knownFor < SETTLING) this.findModulus(now);
    else if (grip > 0) this.followModulus(now);
    const blend = halfStep / (halfStep + LASTING / 2);
    this.pull += blend * (now.pull - this.pull);
    this.explained += blend * (-this.modulusError * grip * now.bend - this.explained);
    this.disbelief -= this.shadow.physics.model.timeStep;
    this.value = Math.abs(stiffness) * (this.disbelief > 0 ? reach : Math.abs(this.pull - this.explained));
  }

  private findModulus({ mean, covariance, bendRate }: Moment): void {
    const { halfStep, sag } = this.shadow.scales;
    // At rest, only the sag shows the modulus. The filter would also trust the encoder's noise to show it.
    const shows = this.seesPosition || Math.abs(bendRate) > LEAST_SWING * sag;
    if (shows && covariance[STIFFNESS * (SIZE + 1)] < KNOWN * KNOWN) this.knownFor += 2 * halfStep;
    this.modulusError = Math.max(-MODEST, Math.min(MODEST, mean[STIFFNESS]));
    // No part of a larger error is excused, so that the alarm clears when its cause is taken away.
    if (this.knownFor >= SETTLING && Math.abs(mean[STIFFNESS]) > MODEST) this.modulusError = 0;
  }

  /** An alarm lasts as long as its cause, unless the arm has changed into just what the model says. */
  private followModulus({ mean }: Moment): void {
    const { scales, physics } = this.shadow;
    if (Math.min(this.value, Math.abs(scales.stiffness * this.pull)) > this.limit) return;
    const found = Math.max(-MODEST, Math.min(MODEST, mean[STIFFNESS]));
    this.modulusError += ((found - this.modulusError) * physics.model.timeStep) / MODULUS_MEMORY;
  }
}
