import type { Motion } from "./error-model.ts";
import type { Pull } from "./pull.ts";
import type { Shadow } from "./shadow.ts";

/** An error of the modulus up to this share raises no alarm. */
const MODEST = 0.25;
/** s over which that error is judged: a material changes slowly, and a payload at once */
const MODULUS_MEMORY = 60;
/** rad of phase over which a force must last: two swings */
const LASTING = 4 * Math.PI;
/** The limit is the force that bends the arm by this share of its sag, or if that is more, of its length. */
const LIMIT_IN_SAG = 0.15;
const LIMIT_IN_LENGTH = 0.002;
/** s for which an impossible sensor counts after its last reading */
const DISBELIEF = 1;

/** The lasting part of the pull that no modest, steady error of the modulus explains. */
export class Mismatch {
  /** N at the tip */
  value = 0;
  readonly limit: number;
  /** m, the averages of the pull, and of what the modulus explains */
  private pull = 0;
  private explained = 0;
  /** m²: the fading sums of −u q and q², whose ratio is the modulus's error */
  private product = 0;
  private square = 0;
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

  update(motion: Motion, { grip }: Pull): void {
    const { halfStep, stiffness, reach } = this.shadow.scales;
    const { timeStep } = this.shadow.physics.model;
    const bend = grip * motion.bend;
    if (this.value <= this.limit) {
      const fading = timeStep / MODULUS_MEMORY;
      this.product += fading * (-motion.pull * bend - this.product);
      this.square += fading * (bend * bend - this.square);
    }
    const modulusError = Math.max(-MODEST, Math.min(MODEST, this.product / (this.square + Number.MIN_VALUE)));
    const blend = halfStep / (halfStep + LASTING / 2);
    this.pull += blend * (motion.pull - this.pull);
    this.explained += blend * (-modulusError * bend - this.explained);
    this.disbelief -= timeStep;
    // Anything between the model's modulus and the one that was found is no cause for alarm.
    const excess = Math.max(this.pull - Math.max(this.explained, 0), Math.min(this.explained, 0) - this.pull, 0);
    this.value = Math.abs(stiffness) * (this.disbelief > 0 ? reach : excess);
  }
}
