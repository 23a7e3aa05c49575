// A smoothing spline (Eilers and Marx's P-spline): quintic B-splines on even knots, with a penalty on the fourth
// differences of their coefficients. It acts as an eighth-order low-pass filter with no delay, on any sample times.
import { bSplineBasis } from "../numerics/b-spline.ts";
import { dot } from "../numerics/vectors.ts";

/** Coefficients that one time depends on, and so the width of the normal equations' band. */
const WIDTH = 6;
/** The knots are even, so each span has the same ones about it. It runs from 0, at index WIDTH − 2, to 1. */
const KNOTS = Float64Array.of(-4, -3, -2, -1, 0, 1, 2, 3, 4, 5);
const PENALTY = [1, -4, 6, -4, 1];
const PENALTY_ORDER = PENALTY.length - 1;

export type Curve = (t: number) => number;

/** Smooths any values that were sampled at the times `t`. */
export class SmoothingSpline {
  /** rad/s, where half the amplitude passes */
  readonly cutOff: number;
  private readonly t: Float64Array;
  /** s between knots */
  private readonly spacing: number;
  private readonly size: number;
  /** The weight of the roughness penalty */
  private readonly penaltyWeight: number;
  /** [size × WIDTH] the Cholesky factor of the normal equations; entry (i, k) is row i, column i − k */
  private readonly factor: Float64Array;
  /** [WIDTH] the B-splines at the time last located */
  private readonly weights = new Float64Array(WIDTH);

  /** `period` is the samples' usual one. */
  constructor(t: Float64Array, period: number, spacing: number, cutOff: number) {
    this.cutOff = cutOff;
    this.t = t;
    this.spacing = spacing;
    this.size = Math.floor((t[t.length - 1] - t[0]) / spacing) + WIDTH;
    this.penaltyWeight = spacing / period / (cutOff * spacing) ** (2 * PENALTY_ORDER);
    this.factor = new Float64Array(this.size * WIDTH);
    for (const time of t) this.addOuterProduct(this.locate(time), this.weights, 1);
    for (let first = 0; first < this.size - PENALTY_ORDER; first++)
      this.addOuterProduct(first, PENALTY, this.penaltyWeight);
    this.factorise();
  }

  /** The curve holds its end values outside the samples' times. */
  smooth(values: Float64Array): Curve {
    return this.curve(this.solve(values));
  }

  /** The noise that this cut-off implies, and −2 log of its marginal likelihood, which is least for the right one. */
  evidence(values: Float64Array): { noise: number; cost: number } {
    const coefficients = this.solve(values);
    const curve = this.curve(coefficients);
    const residuals = values.map((value, i) => value - curve(this.t[i]));
    let squares = dot(residuals, residuals);
    let logDeterminant = -(this.size - PENALTY_ORDER) * Math.log(this.penaltyWeight);
    for (let i = 0; i < this.size; i++) {
      logDeterminant += 2 * Math.log(this.factor[i * WIDTH]);
      if (i < PENALTY_ORDER) continue;
      squares += this.penaltyWeight * PENALTY.reduce((sum, weight, k) => sum + weight * coefficients[i - k], 0) ** 2;
    }
    const freedom = values.length - PENALTY_ORDER;
    return { noise: Math.sqrt(squares / freedom), cost: freedom * Math.log(squares) + logDeterminant };
  }

  private curve(coefficients: Float64Array): Curve {
    return (time: number): number => {
      const first = this.locate(time);
      let sum = 0;
      for (let k = 0; k < WIDTH; k++) sum += this.weights[k] * coefficients[first + k];
      return sum;
    };
  }

  /** Fills `weights`, and returns the first coefficient that they apply to. */
  private locate(time: number): number {
    const { t, weights } = this;
    const place = (Math.min(Math.max(time, t[0]), t[t.length - 1]) - t[0]) / this.spacing;
    bSplineBasis(KNOTS, WIDTH - 2, place - Math.floor(place), weights);
    return Math.floor(place);
  }

  private addOuterProduct(first: number, row: ArrayLike<number>, scale: number): void {
    for (let i = 0; i < row.length; i++) {
      for (let j = 0; j <= i; j++) this.factor[(first + i) * WIDTH + i - j] += scale * row[i] * row[j];
    }
  }

  private factorise(): void {
    const L = this.factor;
    for (let i = 0; i < this.size; i++) {
      const first = Math.max(i - WIDTH + 1, 0);
      for (let j = first; j <= i; j++) {
        let sum = L[i * WIDTH + i - j];
        for (let k = first; k < j; k++) sum -= L[i * WIDTH + i - k] * L[j * WIDTH + j - k];
        L[i * WIDTH + i - j] = j < i ? sum / L[j * WIDTH] : Math.sqrt(sum);
      }
    }
  }

  private solve(values: Float64Array): Float64Array {
    const { factor: L, size } = this;
    const x = new Float64Array(size);
    for (let i = 0; i < values.length; i++) {
      const first = this.locate(this.t[i]);
      for (let k = 0; k < WIDTH; k++) x[first + k] += this.weights[k] * values[i];
    }
    for (let i = 0; i < size; i++) {
      for (let k = 1; k < WIDTH && k <= i; k++) x[i] -= L[i * WIDTH + k] * x[i - k];
      x[i] /= L[i * WIDTH];
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let k = 1; k < WIDTH && i + k < size; k++) x[i] -= L[(i + k) * WIDTH + k] * x[i + k];
      x[i] /= L[i * WIDTH];
    }
    return x;
  }
}
