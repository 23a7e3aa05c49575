// The twin as a force sensor: the outside force on the tip, and the payload that would explain it.
import { factorDense } from "../numerics/cholesky.ts";
import { dot } from "../numerics/vectors.ts";
import type { Assimilation } from "./assimilation.ts";
import type { FilterStep } from "./filter-step.ts";
import type { KalmanFilter } from "./kalman-filter.ts";
import type { ReferenceModel } from "./reference-model.ts";
import { FORCE, INERTIA } from "./unknowns.ts";
import { type Sight, Visibility } from "./visibility.ts";

/** rad of the first mode's phase, after which the visibility is found anew */
const LOOK_AFTER = 1;
/** A sensor that sees only changes adds up its errors. So after some s, a share of the force may be drift. */
const DRIFT = { after: 2, share: 0.3 };
/** s over which the tip's acceleration is averaged */
const SHAKING_MEMORY = 5;
/** Of the arm's weight: the force that the inertia of a payload must make, to be noticed. */
const NOTICED_FORCE = 0.01;
/** The share by which a few modes may mistake that inertia. */
const INERTIA_ERROR = 0.1;
/** Of the arm's mass with its payload. An estimate with a larger standard deviation is none. */
const ROUGHEST_PAYLOAD = 0.1;

/** kg */
export interface PayloadEstimate {
  estimate: number;
  sd: number;
}

export class Touch {
  /** Whether any reading has been used since the start. */
  isKnown = false;
  /** [3] N, in the fixed frame, beside the load that the twin has been told of; and [3 × 3] N², its covariance */
  readonly force = new Float64Array(3);
  readonly covariance = new Float64Array(9);
  /** [3] N, the standard deviation of each part */
  readonly deviation = new Float64Array(3);
  private readonly filter: KalmanFilter;
  private readonly reference: ReferenceModel;
  private readonly visibility: Visibility;
  /** rad of phase since the visibility was found */
  private sinceLook = Infinity;
  /** m²/s⁴, the mean square of the tip's acceleration of late */
  private shaking = 0;
  /** [3] N, the force's recent mean; and the standard deviation that drift gives it */
  private readonly lasting = new Float64Array(3);
  private readonly drift = new Float64Array(3);

  constructor(filter: KalmanFilter, assimilation: Assimilation, reference: ReferenceModel) {
    this.filter = filter;
    this.reference = reference;
    this.visibility = new Visibility(filter, assimilation, reference.scales);
    this.start();
  }

  /** N, the arm's weight on Earth */
  get weight(): number {
    return this.reference.scales.weight;
  }

  /** Nothing is known, so the force may well be as large as the arm's weight. */
  start(): void {
    this.isKnown = false;
    this.sinceLook = Infinity;
    this.shaking = 0;
    this.force.fill(0);
    this.lasting.fill(0);
    this.deviation.fill(this.weight);
    for (let i = 0; i < 9; i++) this.covariance[i] = i % 4 === 0 ? this.weight ** 2 : 0;
  }

  /** F − m a. Call it last in a step, while the error model is still that of the present estimate. */
  update(step: FilterStep): void {
    const { force, covariance, visibility } = this;
    const { present: x, latest, unknowns: n, model } = this.filter;
    const { phase, timeStep } = this.reference.scales;
    const { faceAcceleration: a } = model;
    const P = latest.covariance;
    this.isKnown = true;
    this.shaking += (timeStep / SHAKING_MEMORY) * (a[0] * a[0] + a[1] * a[1] + a[2] * a[2] - this.shaking);
    for (let i = 0; i < 3; i++) {
      force[i] = x[FORCE + i] - x[INERTIA] * a[i];
      for (let j = 0; j < 3; j++) {
        const linked = a[i] * P[INERTIA * n + FORCE + j] + a[j] * P[INERTIA * n + FORCE + i];
        covariance[3 * i + j] = P[(FORCE + i) * n + FORCE + j] - linked + a[i] * a[j] * P[INERTIA * (n + 1)];
      }
    }
    this.sinceLook += phase;
    if (this.sinceLook >= LOOK_AFTER) {
      this.sinceLook = 0;
      visibility.update(step);
    }
    // The filter takes a force to be absent until it shows, which it would not do where no sensor sees.
    for (let i = 0; i < 9; i++) covariance[i] += visibility.covariance[i];
    this.allowForDrift();
    for (let i = 0; i < 3; i++) this.deviation[i] = Math.sqrt(Math.abs(covariance[4 * i]));
  }

  /** It allocates. */
  describe(): Sight | undefined {
    return this.isKnown ? this.visibility.describe(this.reference.modes.face) : undefined;
  }

  /** The whole payload that best explains both the force and the inertia, by generalised least squares. It allocates. */
  weigh(): PayloadEstimate | undefined {
    const { present: x, latest, unknowns: n } = this.filter;
    const { gravity, payload } = this.reference.physics.model;
    const { mass, weight } = this.reference.scales;
    if (!this.describe()?.sensors.length) return undefined;
    // In the state, m is followed by F. A kg more adds this to them.
    const perKilogram = Float64Array.of(1, ...gravity);
    const inertiaError = (NOTICED_FORCE * weight) ** 2 / (this.shaking + 1e-12) + (INERTIA_ERROR * x[INERTIA]) ** 2;
    const factor = factorDense(perKilogram.length, (i, j) => {
      const unseen = i > 0 && j > 0 ? this.visibility.covariance[3 * (i - 1) + j - 1] : i === j ? inertiaError : 0;
      return latest.covariance[(INERTIA + i) * n + INERTIA + j] + unseen;
    });
    if (!factor) return undefined;
    const weights = factor.solve(perKilogram);
    const variance = 1 / dot(weights, perKilogram);
    const added = variance * dot(weights, x.subarray(INERTIA));
    const sd = Math.sqrt(variance);
    return sd < ROUGHEST_PAYLOAD * (mass + Math.abs(added))
      ? { estimate: Math.max(payload + added, 0), sd }
      : undefined;
  }

  private allowForDrift(): void {
    const { force, covariance, lasting, drift } = this;
    const { timeStep, weight } = this.reference.scales;
    // Over the weight squared, this is 1 in a direction in which no sensor sees a steady force, and else about 0.
    const { steadyCovariance: V } = this.visibility;
    for (let i = 0; i < 3; i++) lasting[i] += (timeStep / (timeStep + DRIFT.after)) * (force[i] - lasting[i]);
    for (let i = 0; i < 3; i++) {
      const unseen = V[3 * i] * lasting[0] + V[3 * i + 1] * lasting[1] + V[3 * i + 2] * lasting[2];
      drift[i] = (DRIFT.share * unseen) / (weight * weight);
    }
    for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) covariance[3 * i + j] += drift[i] * drift[j];
  }
}
