// Linear least squares with dead bands, by an active-set method: each sample costs nothing inside its band, and its
// squared distance from the band outside it.
import { factorDense, GrowingCholesky } from "../numerics/cholesky.ts";
import { addCombination, addScaled, dot } from "../numerics/vectors.ts";

export interface DeadBand {
  readonly low: number;
  readonly high: number;
  /** The distance that costs 1. */
  readonly unit: number;
}

/** A column for each unknown. */
export type Jacobian = readonly Float64Array[];

/** Samples that are affine in the unknowns x: values + Σ x_k jacobian_k. */
export interface Affine {
  readonly values: Float64Array;
  readonly jacobian: Jacobian;
}

export type Penalty = Affine & DeadBand;

const MOST_ITERATIONS = 120;
/** More constraints than this are active only where the bands are far out of reach. */
const MOST_ACTIVE = 36;
/** In units of the band: a sample that is out by less is left alone. */
const VIOLATION_TOLERANCE = 0.5;

/** How far a value lies outside a band, with its sign. */
function excess(value: number, { low, high }: DeadBand): number {
  return value > high ? value - high : value < low ? value - low : 0;
}

export function valuesOf({ values, jacobian }: Affine, x: Float64Array): Float64Array {
  return addCombination(values.slice(), jacobian, x);
}

export function cost(values: Float64Array, band: DeadBand): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += excess(values[i], band) ** 2;
  return sum / band.unit ** 2;
}

/**
 * The x of least total cost. Bands of no width make a quadratic ½ xᵀHx + g·x, which must be definite. The samples that
 * leave the other bands are few, and join the active set one at a time, as in Lawson and Hanson's method.
 */
export function minimisePenalties(penalties: readonly Penalty[]): Float64Array {
  const size = penalties[0].jacobian.length;
  const squares = penalties.filter(({ low, high }) => low === high);
  const bands = penalties.filter(({ low, high }) => low !== high);
  const sum = (product: (square: Penalty) => number): number =>
    squares.reduce((total, square) => total + product(square) / square.unit ** 2, 0);
  const H = factorDense(size, (j, k) => (j === k ? 1 + 1e-13 : 1) * sum(({ jacobian: J }) => dot(J[j], J[k])));
  if (!H) return new Float64Array(size);
  const descent = Array.from({ length: size }, (_, k) => -sum(({ jacobian, values }) => dot(jacobian[k], values)));
  const unconstrained = H.solve(descent);

  const active = new ActiveSet();
  const samples = bands.map(({ values }) => values.slice());
  let x = unconstrained;
  for (let iteration = 0; iteration < MOST_ITERATIONS && active.constraints.length < MOST_ACTIVE; iteration++) {
    // Most bands are never active, so those that are come first.
    const { constraints } = active;
    const worst =
      mostViolated(bands, new Set(constraints.map(({ band }) => band)), samples, x, constraints) ??
      mostViolated(bands, bands.keys(), samples, x, constraints);
    if (!worst) break;
    const { values, jacobian, low, high, unit } = bands[worst.band];
    const row = Float64Array.from(jacobian, (column) => (worst.side * column[worst.index]) / unit);
    const violation =
      (worst.side * (values[worst.index] - (worst.side > 0 ? high : low))) / unit + dot(row, unconstrained);
    if (!active.add({ ...worst, normal: H.forward(row), violation, multiplier: 0 })) break;
    x = addScaled(unconstrained.slice(), -1, H.backward(active.correction(size)));
  }
  return x;
}

interface Sample {
  readonly band: number;
  readonly index: number;
  /** 1 above its band, −1 below */
  readonly side: number;
}

/** A sample as a soft constraint, in coordinates y = Lᵀ(x − unconstrained) in which the quadratic is ½ y·y. */
interface Constraint extends Sample {
  readonly normal: Float64Array;
  /** By how much y = 0 violates it. */
  readonly violation: number;
  multiplier: number;
}

/** The sample that lies furthest outside its band at x, among those not yet active. `samples` is scratch. */
function mostViolated(
  bands: Penalty[],
  among: Iterable<number>,
  samples: Float64Array[],
  x: Float64Array,
  active: Sample[],
): Sample | undefined {
  let worst: Sample | undefined;
  let furthest = VIOLATION_TOLERANCE;
  for (const band of among) {
    const { values, jacobian, low, high, unit } = bands[band];
    const at = samples[band];
    at.set(values);
    addCombination(at, jacobian, x);
    for (const constraint of active)
      if (constraint.band === band) at[constraint.index] = constraint.side > 0 ? high : low;
    for (let index = 0; index < at.length; index++) {
      const distance = Math.max(at[index] - high, low - at[index]);
      if (distance > furthest * unit)
        [worst, furthest] = [{ band, index, side: at[index] > high ? 1 : -1 }, distance / unit];
    }
  }
  return worst;
}

/** The active constraints, with their multipliers m > 0: (N Nᵀ + I) m = violations, and y = −Nᵀ m. */
class ActiveSet {
  readonly constraints: Constraint[] = [];
  private readonly factor = new GrowingCholesky();

  /** Adds a constraint, and drops those whose multipliers would turn negative. False if rounding defeats that. */
  add(constraint: Constraint): boolean {
    const { constraints } = this;
    if (!this.refactor(constraints.push(constraint) - 1)) return false;
    for (;;) {
      const multipliers = this.factor.solve(constraints.map(({ violation }) => violation));
      // Go towards the new multipliers as far as all stay positive.
      const stepLimits = constraints.map(({ multiplier }, i) =>
        multipliers[i] > 0 ? Infinity : multiplier / (multiplier - multipliers[i]),
      );
      const step = Math.min(...stepLimits, 1);
      for (const [i, each] of constraints.entries()) each.multiplier += step * (multipliers[i] - each.multiplier);
      const blocking = stepLimits.indexOf(step);
      if (blocking < 0) return step === 1;
      if (constraints.splice(blocking, 1)[0] === constraint || !this.refactor(blocking)) return false;
    }
  }

  /** Nᵀ m */
  correction(size: number): Float64Array {
    return this.constraints.reduce(
      (sum: Float64Array, { normal, multiplier }) => addScaled(sum, multiplier, normal),
      new Float64Array(size),
    );
  }

  private refactor(from: number): boolean {
    const { constraints, factor } = this;
    factor.truncate(from);
    for (let i = from; i < constraints.length; i++) {
      const row = new Float64Array(i + 1);
      for (let j = 0; j <= i; j++) row[j] = dot(constraints[i].normal, constraints[j].normal) + Number(i === j);
      if (!factor.append(row)) return false;
    }
    return true;
  }
}
