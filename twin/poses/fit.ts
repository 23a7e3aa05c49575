// Least squares over the markers' coordinates, and what they leave open.
import { boundedStep, COST_TOLERANCE, solveNormal } from "../calibration/levenberg-marquardt.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { combine, dot, subtract } from "../numerics/vectors.ts";
import type { PosePredictor, Predicted, Trial } from "./prediction.ts";
import { DENSITY, MODULUS, POSITION, ROTATION } from "./unknowns.ts";

/** The most that one step changes a logarithm, and a rotation in rad. A position's scale is the arm's reach. */
const SCALES = { logarithm: 0.7, rotation: 0.3 };
/** Of its scale. A value with a larger standard deviation counts as not determined. */
const MOST_DEVIATION = 0.35;
/** Of the density, likewise. A table gives it better than that, whereas a modulus may be off by a factor. */
export const MOST_DENSITY_DEVIATION = 0.1;
/** Of the reach: no camera is better, and the statics are. */
export const LEAST_NOISE = 1e-5;
const MOST_ITERATIONS = 40;
const MOST_COLLAPSES = 3;

/** Residuals in m, and their Jacobian in the scaled unknowns that are free. */
interface Linearised {
  readonly r: Float64Array;
  readonly J: Float64Array[];
}

/** m, measured less predicted, for each coordinate that was seen. */
export function residualsOf(sightings: readonly Predicted[]): Float64Array {
  return gather(sightings, ({ seen, value }, axis) => seen[axis] - value[axis]);
}

/** m, the root of the mean squared distance between a marker's measured place and its predicted one. */
export function rmsError(sightings: readonly Predicted[]): number {
  const r = residualsOf(sightings);
  return Math.sqrt(dot(r, r) / sightings.length);
}

function gather(sightings: readonly Predicted[], read: (sighting: Predicted, axis: number) => number): Float64Array {
  return Float64Array.from(
    sightings.flatMap((each) => [0, 1, 2].flatMap((axis) => (Number.isNaN(each.seen[axis]) ? [] : read(each, axis)))),
  );
}

/** The fit of some unknowns, by their numbers, to all the poses or all but one. */
export class PoseFit {
  readonly free: readonly number[];
  private readonly predictor: PosePredictor;
  private readonly leftOut?: number;

  constructor(predictor: PosePredictor, free: readonly number[], leftOut?: number) {
    this.predictor = predictor;
    this.free = free;
    this.leftOut = leftOut;
  }

  /** The nearest local minimum, by Levenberg and Marquardt's method. It ends when χ² would gain less than `tolerance`. */
  minimise(start: Trial, tolerance = COST_TOLERANCE): Trial {
    let [trial, damping, collapses] = [start, 1e-6, 0];
    for (let iteration = 0; iteration < MOST_ITERATIONS && this.free.length > 0; iteration++) {
      const noise = this.noiseOf(trial);
      const { r, J } = this.linearise(trial, noise);
      const step = this.stepFor({ r, J }, damping);
      const remaining = subtract(r, combine(J, step));
      if (!(dot(r, r) - dot(remaining, remaining) > tolerance)) break;
      const next = this.attempt(trial, step);
      if (!next && ++collapses === MOST_COLLAPSES) return { ...trial, isAtCollapse: true };
      if (next && rmsError(this.used(next)) < rmsError(this.used(trial))) [trial, damping] = [next, damping / 8];
      else damping = Math.max(8 * damping, next ? 1e-2 : 0.3);
    }
    return trial;
  }

  /** The same to first order: one step of Gauss and Newton's method, and its effect on the markers, with no statics. */
  estimate(start: Trial): Pick<Trial, "unknowns" | "sightings"> {
    const unknowns = this.moved(start, this.stepFor(this.linearise(start, this.noiseOf(start)), 0));
    const change = subtract(unknowns, start.unknowns);
    const sightings = start.sightings.map((each) => ({
      ...each,
      value: combine([each.value, ...each.slopes], [1, ...change]),
    }));
    return { unknowns, sightings };
  }

  /** The coordinates that are left over, once each unknown has taken one. */
  freedom(trial: Trial): number {
    return residualsOf(this.used(trial)).length - this.free.length;
  }

  /** m, the standard deviation of one coordinate. */
  noiseOf(trial: Trial): number {
    const r = residualsOf(this.used(trial));
    return Math.max(Math.sqrt(dot(r, r) / Math.max(this.freedom(trial), 1)), LEAST_NOISE * this.predictor.reach);
  }

  /** [free] standard deviations, if the coordinates' errors are independent. */
  deviations(trial: Trial, noise = this.noiseOf(trial)): number[] {
    const { J } = this.linearise(trial, noise);
    return this.free.map((unknown, k) => {
      const unit = J.map((_, j) => Number(j === k));
      return this.scaleOf(unknown) * Math.sqrt(solveNormal(J, unit, 1e-14)[k]);
    });
  }

  /** The same fit, without the unknowns that the poses leave open. Of several that stand for each other, the modulus stays. */
  determined(trial: Trial, noise = this.noiseOf(trial)): PoseFit {
    const shares = this.deviations(trial, noise).map((deviation, k) => deviation / this.scaleOf(this.free[k]));
    const rank = (unknown: number): number =>
      unknown === DENSITY ? 0 : unknown === MODULUS ? 3 : unknown >= ROTATION ? 1 : 2;
    const limit = (unknown: number): number =>
      unknown === DENSITY ? MOST_DENSITY_DEVIATION / SCALES.logarithm : MOST_DEVIATION;
    const [first] = [...this.free.keys()]
      .filter((k) => !(shares[k] < limit(this.free[k])))
      .sort((a, b) => rank(this.free[a]) - rank(this.free[b]) || shares[b] - shares[a]);
    if (first === undefined) return this;
    return new PoseFit(this.predictor, this.free.toSpliced(first, 1), this.leftOut).determined(trial, noise);
  }

  private used({ sightings }: Trial): Predicted[] {
    return sightings.filter(({ pose }) => pose !== this.leftOut);
  }

  private scaleOf(unknown: number): number {
    return unknown < POSITION ? SCALES.logarithm : unknown < ROTATION ? this.predictor.reach : SCALES.rotation;
  }

  private linearise(trial: Trial, noise: number): Linearised {
    const sightings = this.used(trial);
    return {
      r: residualsOf(sightings).map((residual) => residual / noise),
      J: this.free.map((k) => gather(sightings, ({ slopes }, axis) => (slopes[k][axis] * this.scaleOf(k)) / noise)),
    };
  }

  private stepFor({ r, J }: Linearised, damping: number): number[] {
    const bounds = J.map(() => ({ lower: -1, upper: 1 }));
    return boundedStep(J, r, bounds, Math.max(damping, 1e-12));
  }

  private moved({ unknowns }: Trial, step: readonly number[]): Float64Array {
    return unknowns.map((value, k) => value + (step[this.free.indexOf(k)] ?? 0) * this.scaleOf(k));
  }

  private attempt(from: Trial, step: readonly number[]): Trial | undefined {
    try {
      return this.predictor.predict(this.moved(from, step), from.cameraGravity, from);
    } catch (error) {
      // The step may also turn a tendon out of the arm.
      if (error instanceof DivergenceError || error instanceof InputError) return undefined;
      throw error;
    }
  }
}
