// Least squares with bands: each sample costs nothing inside its band, and its squared distance from it outside.
import { factorDense, GrowingCholesky } from "../numerics/cholesky.ts";
import { addCombination, addScaled, dot } from "../numerics/vectors.ts";

export interface Band {
  readonly low: number;
  readonly high: number;
  /** The distance that costs 1. */
  readonly unit: number;
}

/** Samples that are affine in the unknowns x: values + Σ x_k slopes_k. */
export interface Affine {
  readonly values: Float64Array;
  readonly slopes: readonly Float64Array[];
}

export type Penalty = Affine & Band;

const MOST_ITERATIONS = 120;
/** More samples than this press on their bands only where the bands are far out of reach. */
const MOST_PRESSING = 36;
/** In units of the band: a sample that is out by less is left alone. */
const SLACK = 0.5;

/** How far a value lies outside a band, with its sign. */
function excess(value: number, { low, high }: Band): number {
  return value > high ? value - high : value < low ? value - low : 0;
}

export function valuesOf({ values, slopes }: Affine, x: Float64Array): Float64Array {
  return addCombination(values.slice(), slopes, x);
}

export function cost(values: Float64Array, band: Band): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += excess(values[i], band) ** 2;
  return sum / band.unit ** 2;
}

/**
 * The x of least total cost. Bands of no width make a quadratic ½ xᵀHx + g·x, which must be definite. The samples that
 * press on the other bands are few, and are taken in one at a time, as in Lawson and Hanson's method.
 */
export function minimise(penalties: readonly Penalty[]): Float64Array {
  const size = penalties[0].slopes.length;
  const squares = penalties.filter(({ low, high }) => low === high);
  const bands = penalties.filter(({ low, high }) => low !== high);
  const sum = (product: (square: Penalty) => number): number =>
    squares.reduce((total, square) => total + product(square) / square.unit ** 2, 0);
  const H = factorDense(size, (j, k) => (j === k ? 1 + 1e-13 : 1) * sum(({ slopes }) => dot(slopes[j], slopes[k])));
  if (!H) return new Float64Array(size);
  const free = H.solve(Array.from({ length: size }, (_, k) => -sum(({ slopes, values }) => dot(slopes[k], values))));

  const pressing = new PressingSet();
  const samples = bands.map(({ values }) => values.slice());
  let x = free;
  for (let iteration = 0; iteration < MOST_ITERATIONS && pressing.walls.length < MOST_PRESSING; iteration++) {
    // Most bands never press, so those that do are searched first.
    const { walls } = pressing;
    const worst =
      worstSample(bands, new Set(walls.map(({ band }) => band)), samples, x, walls) ??
      worstSample(bands, bands.keys(), samples, x, walls);
    if (!worst) break;
    const { values, slopes, low, high, unit } = bands[worst.band];
    const row = Float64Array.from(slopes, (slope) => (worst.side * slope[worst.index]) / unit);
    const depth = (worst.side * (values[worst.index] - (worst.side > 0 ? high : low))) / unit + dot(row, free);
    if (!pressing.add({ ...worst, normal: H.forward(row), depth, force: 0 })) break;
    x = addScaled(free.slice(), -1, H.backward(pressing.push(size)));
  }
  return x;
}

interface Sample {
  readonly band: number;
  readonly index: number;
  /** 1 above its band, −1 below */
  readonly side: number;
}

/** A sample as a springy wall, in coordinates y = Lᵀ(x − free) in which the quadratic is ½ y·y. */
interface Wall extends Sample {
  readonly normal: Float64Array;
  /** How far inside the wall y = 0 lies. */
  readonly depth: number;
  force: number;
}

/** The sample that lies furthest outside its band at x, among those not yet held. `samples` is scratch. */
function worstSample(
  bands: Penalty[],
  among: Iterable<number>,
  samples: Float64Array[],
  x: Float64Array,
  held: Sample[],
): Sample | undefined {
  let worst: Sample | undefined;
  let furthest = SLACK;
  for (const band of among) {
    const { values, slopes, low, high, unit } = bands[band];
    const at = samples[band];
    at.set(values);
    addCombination(at, slopes, x);
    for (const wall of held) if (wall.band === band) at[wall.index] = wall.side > 0 ? high : low;
    for (let index = 0; index < at.length; index++) {
      const distance = Math.max(at[index] - high, low - at[index]);
      if (distance > furthest * unit)
        [worst, furthest] = [{ band, index, side: at[index] > high ? 1 : -1 }, distance / unit];
    }
  }
  return worst;
}

/** The walls that press, with their forces f > 0: (N Nᵀ + I) f = depths, and y = −Nᵀ f. */
class PressingSet {
  readonly walls: Wall[] = [];
  private readonly factor = new GrowingCholesky();

  /** Takes a wall in, and lets go of those that would then pull. Returns false if rounding defeats that. */
  add(wall: Wall): boolean {
    const { walls } = this;
    if (!this.refactor(walls.push(wall) - 1)) return false;
    for (;;) {
      const forces = this.factor.solve(walls.map(({ depth }) => depth));
      // Go towards the new forces as far as all stay positive.
      const reach = walls.map(({ force }, i) => (forces[i] > 0 ? Infinity : force / (force - forces[i])));
      const share = Math.min(...reach, 1);
      for (const [i, each] of walls.entries()) each.force += share * (forces[i] - each.force);
      const slack = reach.indexOf(share);
      if (slack < 0) return share === 1;
      if (walls.splice(slack, 1)[0] === wall || !this.refactor(slack)) return false;
    }
  }

  /** Nᵀ f */
  push(size: number): Float64Array {
    return this.walls.reduce(
      (sum: Float64Array, { normal, force }) => addScaled(sum, force, normal),
      new Float64Array(size),
    );
  }

  private refactor(from: number): boolean {
    const { walls, factor } = this;
    factor.truncate(from);
    for (let i = from; i < walls.length; i++) {
      const row = new Float64Array(i + 1);
      for (let j = 0; j <= i; j++) row[j] = dot(walls[i].normal, walls[j].normal) + Number(i === j);
      if (!factor.append(row)) return false;
    }
    return true;
  }
}
