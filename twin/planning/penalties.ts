// Least squares with bands: each sample costs nothing inside its band, and its squared distance from it outside.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { addScaled, combine } from "../analysis/vectors.ts";

export interface Band {
  readonly low: number;
  readonly high: number;
  /** The distance that costs 1. */
  readonly unit: number;
}

/** Samples that are affine in the unknowns x: values + Σ x_k slopes_k. */
export interface Penalty extends Band {
  readonly values: Float64Array;
  readonly slopes: readonly Float64Array[];
}

const MOST_ITERATIONS = 80;
const LINE_ITERATIONS = 12;

/** How far a value lies outside a band, with its sign. */
function excess(value: number, { low, high }: Band): number {
  return value > high ? value - high : value < low ? value - low : 0;
}

export function cost(values: Float64Array, band: Band): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += excess(values[i], band) ** 2;
  return sum / band.unit ** 2;
}

/** The x of least total cost. That is convex and piecewise quadratic, so Newton's method ends in finitely many steps. */
export function minimise(penalties: readonly Penalty[]): Float64Array {
  const x = new Float64Array(penalties[0].slopes.length);
  const samples = penalties.map(({ values }) => values.slice());
  const system = new NewtonSystem(penalties);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    if (!system.update(samples) && iteration > 0 && system.settled) break;
    const direction = system.solve(samples);
    const changes = penalties.map(({ slopes }) => combine(slopes, direction));
    const length = lineMinimum(penalties, samples, changes);
    system.settled = Math.abs(length - 1) < 1e-3;
    addScaled(x, length, direction);
    for (const [p, change] of changes.entries()) addScaled(samples[p], length, change);
  }
  return x;
}

/** The Hessian of the samples that lie outside their bands, kept up to date as samples cross. */
class NewtonSystem {
  /** Whether the last step was a whole Newton step. */
  settled = false;
  private readonly penalties: readonly Penalty[];
  private readonly outside: Uint8Array[];
  private readonly size: number;
  /** [size × size], its lower triangle */
  private readonly hessian: Float64Array;

  constructor(penalties: readonly Penalty[]) {
    this.penalties = penalties;
    this.outside = penalties.map(({ values }) => new Uint8Array(values.length));
    this.size = penalties[0].slopes.length;
    this.hessian = new Float64Array(this.size ** 2);
  }

  /** Returns whether any sample has crossed. */
  update(samples: Float64Array[]): boolean {
    let crossed = false;
    for (const [p, penalty] of this.penalties.entries()) {
      const [values, outside] = [samples[p], this.outside[p]];
      for (let i = 0; i < values.length; i++) {
        const now = Number(!(values[i] > penalty.low && values[i] < penalty.high));
        if (now === outside[i]) continue;
        this.addRow(penalty.slopes, i, (now - outside[i]) / penalty.unit ** 2);
        outside[i] = now;
        crossed = true;
      }
    }
    return crossed;
  }

  /** The Newton direction; zero if rounding has spoilt the Hessian. */
  solve(samples: Float64Array[]): Float64Array {
    const { size, hessian } = this;
    const descent = new Float64Array(size);
    for (const [p, penalty] of this.penalties.entries()) {
      for (let i = 0; i < samples[p].length; i++) {
        if (!this.outside[p][i]) continue;
        const pull = excess(samples[p][i], penalty) / penalty.unit ** 2;
        for (let k = 0; k < size; k++) descent[k] -= pull * penalty.slopes[k][i];
      }
    }
    const matrix = new Matrix(size, size);
    for (let j = 0; j < size; j++) {
      for (let k = 0; k < j; k++) matrix.set(j, k, hessian[j * size + k]).set(k, j, hessian[j * size + k]);
      matrix.set(j, j, hessian[j * size + j] * (1 + 1e-13));
    }
    const factor = new CholeskyDecomposition(matrix);
    if (!factor.isPositiveDefinite()) return new Float64Array(size);
    return Float64Array.from(factor.solve(Matrix.columnVector(descent)).to1DArray());
  }

  private addRow(slopes: readonly Float64Array[], i: number, weight: number): void {
    for (let j = 0; j < this.size; j++) {
      const factor = weight * slopes[j][i];
      if (factor !== 0) for (let k = 0; k <= j; k++) this.hessian[j * this.size + k] += factor * slopes[k][i];
    }
  }
}

/** Where the cost's slope along a direction is zero. The slope is piecewise linear: Newton's method, in a bracket. */
function lineMinimum(penalties: readonly Penalty[], samples: Float64Array[], changes: Float64Array[]): number {
  let [shorter, longer, length] = [0, Infinity, 1];
  for (let iteration = 0; iteration < LINE_ITERATIONS; iteration++) {
    let slope = 0;
    let curvature = 0;
    for (const [p, penalty] of penalties.entries()) {
      const [values, change, weight] = [samples[p], changes[p], 1 / penalty.unit ** 2];
      for (let i = 0; i < values.length; i++) {
        const distance = excess(values[i] + length * change[i], penalty);
        if (distance === 0) continue;
        slope += weight * distance * change[i];
        curvature += weight * change[i] * change[i];
      }
    }
    const next = length - slope / curvature;
    if (!(Math.abs(next - length) > 1e-4 * length)) break;
    if (slope > 0) longer = length;
    else shorter = length;
    length = next > shorter && next < longer ? next : (shorter + longer) / 2;
  }
  return length;
}
