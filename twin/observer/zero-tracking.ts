// To a sensor on the arm, a stiffer arm with a payload looks almost like a softer one without. The readings say so little
// about which it is that any small bias decides: an encoder's noise shakes the reference model, and a mass would calm that.
// So the filter never learns both at once. While the tip is free it has no mass, and under a load the modulus stays.
import type { Model } from "../model/model.ts";
import type { FilterStep } from "./filter-step.ts";
import { EARTH_GRAVITY, type Scales } from "./scales.ts";
import { FORCE, INERTIA, STIFFNESS } from "./unknowns.ts";

/** Of the arm's mass. A smaller payload, by its inertia and by its weight, counts as none. */
const ZERO_BAND = 0.02;
/** In standard deviations. */
const SIGNIFICANCE = 2;
/** Of the arm's mass: the standard deviation with which each radian of phase then says that there is none. */
const ZERO_NOISE = 0.05;
/** With a smaller standard deviation, χ is known well enough to stay. */
const KNOWN_STIFFNESS = 0.02;
/** Steps from one such reading to the next. */
export const ZERO_EVERY = 16;

export class ZeroTracking {
  private readonly scales: Scales;
  /** [3] kg/N, the mass whose weight a force would be, on Earth */
  private readonly massPerForce = new Float64Array(3);

  constructor({ gravity }: Model, scales: Scales) {
    this.scales = scales;
    this.massPerForce.set(Array.from(gravity, (part) => part / EARTH_GRAVITY ** 2));
  }

  /** kg², of the reading that m is 0 */
  get variance(): number {
    return (ZERO_NOISE * this.scales.mass) ** 2 / (ZERO_EVERY * this.scales.phase);
  }

  isFree(step: FilterStep): boolean {
    const { mean: x, covariance: P } = step;
    const band = ZERO_BAND * this.scales.mass;
    const doubt = SIGNIFICANCE * Math.sqrt(P[INERTIA * (x.length + 1)]);
    // A known modulus can wait for a move to show the inertia. Otherwise the modulus is the likelier to be wrong.
    return Math.abs(x[INERTIA]) + (knowsModulus(step) ? doubt : -doubt) < band && !this.showsWeight(step);
  }

  holdsModulus(step: FilterStep): boolean {
    return knowsModulus(step) && !this.isFree(step);
  }

  private showsWeight({ mean: x, covariance: P }: FilterStep): boolean {
    const { massPerForce: m } = this;
    let weighs = 0;
    let variance = 0;
    for (let i = 0; i < 3; i++) {
      weighs += m[i] * x[FORCE + i];
      for (let j = 0; j < 3; j++) variance += m[i] * P[(FORCE + i) * x.length + FORCE + j] * m[j];
    }
    return weighs * weighs > (ZERO_BAND * this.scales.mass) ** 2 + SIGNIFICANCE ** 2 * variance;
  }
}

function knowsModulus({ mean, covariance }: FilterStep): boolean {
  return covariance[STIFFNESS * (mean.length + 1)] < KNOWN_STIFFNESS ** 2;
}
