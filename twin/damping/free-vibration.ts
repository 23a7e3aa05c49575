// Fits y = y₀ + Re(a e^{s(t − t₀)}) to one sensor's latest readings. The offset y₀ takes up the rest shape, a steady
// load and the sensor's bias.
import type { Vibration } from "../material/relaxation.ts";
import { factorDense, type GrowingCholesky } from "../numerics/cholesky.ts";
import { type Complex, product, scale } from "../numerics/complex.ts";
import { dot } from "../numerics/vectors.ts";
import { propagator } from "./swing.ts";

/** The readings are first averaged into this many points, which takes out higher modes and most noise. */
const POINTS = 10;
const FEWEST_POINTS = 8;
/** Neighbouring points share readings, so they hold less than independent ones would. */
const CORRELATION = 1.5;
/** What is left beyond the noise, such as the end of a tap, is not random. It counts this many times. */
const MISFIT = 3;
const ITERATIONS = 5;
/** Where a swing at the expected frequency leaves more of the variance than this, no better frequency is sought. */
const HOPELESS = 0.6;
/** Of the expected frequency: the most that one iteration changes it by. */
const LARGEST_STEP = 0.15;

// The unknowns are y₀, Re a, Im a, ω and σ. The first three are linear.
const LINEAR = 3;
const [FREQUENCY, DECAY, UNKNOWNS] = [3, 4, 5];

export interface Readings {
  /** s, in any order */
  readonly times: readonly number[];
  readonly values: readonly number[];
}

/** What is known of the mode beforehand. */
export interface ExpectedMode extends Vibration {
  /** 1/s, standard deviations */
  readonly frequencyError: number;
  readonly decayError: number;
}

/** A complex amplitude, and the RMS size of its error. */
export interface Estimate {
  readonly amplitude: Complex;
  readonly error: number;
}

/** A weighted mean of readings. */
interface Point {
  /** s from t₀, and the variance of the readings' times about it */
  readonly t: number;
  readonly spread: number;
  readonly value: number;
}

export class FreeVibration implements ExpectedMode {
  readonly frequency: number;
  readonly decay: number;
  /** Of a point about the fit, in the sensor's unit squared. */
  readonly variance: number;
  /** s, t₀: the middle of the readings */
  private readonly middle: number;
  private readonly amplitude: Complex;
  /** of the unknowns' inverse covariance */
  private readonly factor: GrowingCholesky;

  constructor(middle: number, x: Float64Array, variance: number, factor: GrowingCholesky) {
    this.middle = middle;
    this.amplitude = { re: x[1], im: x[2] };
    this.frequency = x[FREQUENCY];
    this.decay = x[DECAY];
    this.variance = variance;
    this.factor = factor;
  }

  get frequencyError(): number {
    return Math.sqrt(this.varianceOf([0, 0, 0, 1, 0]));
  }

  get decayError(): number {
    return Math.sqrt(this.varianceOf([0, 0, 0, 0, 1]));
  }

  /** The amplitude at any time `t` (s). Its error grows with the distance from the readings. */
  at(t: number): Estimate {
    const span = t - this.middle;
    const { re, im } = scale(this.amplitude, span);
    const variance = this.varianceOf([0, 1, 0, -im, -re]) + this.varianceOf([0, 0, 1, re, -im]);
    return {
      amplitude: product(this.amplitude, propagator(this, span)),
      error: Math.sqrt(variance) * Math.exp(-this.decay * span),
    };
  }

  private varianceOf(gradient: readonly number[]): number {
    const whitened = this.factor.forward(gradient);
    return dot(whitened, whitened);
  }
}

/**
 * Fits the readings between two times (s) by Gauss and Newton's method, with `expected` as a prior. `noise` is a point's
 * usual variance. Gives nothing where there are too few readings.
 */
export function fitFreeVibration(
  readings: Readings,
  [from, to]: readonly [number, number],
  expected: ExpectedMode,
  noise: number,
): FreeVibration | undefined {
  const points = averaged(readings, from, to);
  if (points.length < FEWEST_POINTS) return undefined;
  const mean = points.reduce((total, { value }) => total + value, 0) / points.length;
  const scatter = points.reduce((total, { value }) => total + (value - mean) ** 2, 0);
  const x = Float64Array.of(mean, 0, 0, expected.frequency, expected.decay);
  for (let iteration = 0, last = ITERATIONS; ; iteration++) {
    const { normal, gradient, squares } = linearise(points, x);
    const variance = squares / (points.length - LINEAR - 1);
    const weight = CORRELATION * Math.max(variance, noise, MISFIT * (variance - 2 * noise));
    addPrior(normal, gradient, x, expected, weight);
    const factor = factorDense(UNKNOWNS, (row, column) => normal[row * UNKNOWNS + column] / weight);
    if (!factor) return undefined;
    if (iteration === 1 && squares >= HOPELESS * scatter) last = iteration;
    if (iteration === last) return new FreeVibration((from + to) / 2, x, variance, factor);
    const step = factor.solve(gradient.map((entry) => entry / weight));
    const length = Math.min((LARGEST_STEP * expected.frequency) / Math.abs(step[FREQUENCY]), 1);
    for (let i = 0; i < UNKNOWNS; i++) x[i] += length * step[i];
  }
}

/** Means under evenly spaced, overlapping triangles. */
function averaged({ times, values }: Readings, from: number, to: number): Point[] {
  const [spacing, middle] = [(to - from) / (POINTS + 1), (from + to) / 2];
  /** [POINTS + 2] × (Σ w, Σ w t, Σ w t², Σ w y). The two half triangles at the ends are left out. */
  const sums = new Float64Array(4 * (POINTS + 3));
  let count = 0;
  for (let k = 0; k < times.length; k++) {
    if (times[k] < from || times[k] > to) continue;
    const [place, t] = [(times[k] - from) / spacing, times[k] - middle];
    const node = Math.floor(place);
    for (let side = 0; side < 2; side++) {
      const at = 4 * (node + side);
      const w = side === 0 ? node + 1 - place : place - node;
      sums[at] += w;
      sums[at + 1] += w * t;
      sums[at + 2] += w * t * t;
      sums[at + 3] += w * values[k];
    }
    count++;
  }
  const points: Point[] = [];
  for (let at = 4; at <= 4 * POINTS && count >= POINTS; at += 4) {
    const t = sums[at + 1] / sums[at];
    if (sums[at] > 0) points.push({ t, spread: sums[at + 2] / sums[at] - t * t, value: sums[at + 3] / sums[at] });
  }
  return points;
}

/** JᵀJ [UNKNOWNS × UNKNOWNS], Jᵀr [UNKNOWNS] and rᵀr, for the residuals r and their Jacobian J. */
function linearise(
  points: readonly Point[],
  x: Float64Array,
): { normal: Float64Array; gradient: Float64Array; squares: number } {
  const [offset, re, im, omega, sigma] = x;
  const normal = new Float64Array(UNKNOWNS * UNKNOWNS);
  const gradient = new Float64Array(UNKNOWNS);
  let squares = 0;
  for (const { t, spread, value } of points) {
    // Averaging shrinks a sine by about exp(−ω² spread / 2).
    const size = Math.exp(-sigma * t - (omega * omega * spread) / 2);
    const [cos, sin] = [size * Math.cos(omega * t), size * Math.sin(omega * t)];
    const swing = re * cos - im * sin;
    const row = [1, cos, -sin, -t * (re * sin + im * cos) - omega * spread * swing, -t * swing];
    const residual = value - offset - swing;
    for (let i = 0; i < UNKNOWNS; i++) {
      gradient[i] += row[i] * residual;
      for (let j = 0; j <= i; j++) normal[i * UNKNOWNS + j] += row[i] * row[j];
    }
    squares += residual * residual;
  }
  return { normal, gradient, squares };
}

function addPrior(
  normal: Float64Array,
  gradient: Float64Array,
  x: Float64Array,
  expected: ExpectedMode,
  variance: number,
): void {
  const priors = [
    [FREQUENCY, expected.frequency, expected.frequencyError],
    [DECAY, expected.decay, expected.decayError],
  ];
  for (const [i, mean, deviation] of priors) {
    normal[i * (UNKNOWNS + 1)] += variance / deviation ** 2;
    gradient[i] += (variance * (mean - x[i])) / deviation ** 2;
  }
}
