// The few points and weights that stand for a solid's rubber. twin/kernels/assembly/reduced-solid.ts states the law.
import type { SolidBody } from "../element/body.ts";
import { factorDense } from "../numerics/cholesky.ts";
import { quantile } from "../numerics/statistics.ts";
import {
  addScaled,
  combine,
  dot,
  dots,
  largest,
  type OrthonormalBasis,
  scaled,
  subtract,
} from "../numerics/vectors.ts";
import { type Cubature, chooseCubature } from "./cubature.ts";
import { isochoricTrace, PARTS, partsAt, type Split } from "./deviator.ts";
import { type Mirror, reflect } from "./mirror.ts";

const POINTS_FOR_EACH_DEVIATOR = 3;
/** Of a pose's energy. Where the fourth order is less, the truncation of the basis hides it. */
const LEAST_QUARTIC = 0.04;
/** Of a small motion. */
const DIFFERENCE_STEP = 1e-3;
/** How much a slope counts in a fit, beside a value. */
const SLOPE_WEIGHT = 0.3;
/** For the cubature, a smaller strain is scaled up to this, at which the law is far from linear. */
const LEAST_STRAIN = 0.2;
/** Of their mean square: how firmly the weights of a trace are held to those of the cubature. */
const RIDGE = 1e-5;

/** Strains and stresses at the points: of a pose, or of a small motion about one. */
export interface Snapshot {
  readonly strain: Split;
  readonly stress: Split;
}

export interface PoseSnapshot extends Snapshot {
  /** [points] J/m³ */
  readonly energy: Float64Array;
}

export interface RegionStrains {
  /** [points × 5], orthonormal in 2μ */
  readonly deviators: OrthonormalBasis;
  readonly leadingCount: number;
  /** [points] Pa, mean stresses, orthonormal in the bulk compliance; and each times the points' volumes */
  readonly pressures: OrthonormalBasis;
  readonly tests: Float64Array[];
}

/** The points at which region r's law is taken, and [traces][those points] the weights of n and of m. */
export function sampleRegion(
  body: SolidBody,
  r: number,
  { deviators, pressures, tests }: RegionStrains,
  leadingCount: number,
  poses: PoseSnapshot[],
  motions: Snapshot[][],
  mirror?: Mirror,
): Cubature & Record<"traces" | "couplings", Float64Array[]> & { relief: number } {
  const { volumes, regions } = body;
  const leading = deviators.vectors.slice(0, leadingCount);
  const coordinatesOf = ({ strain }: Snapshot): Float64Array =>
    dots(deviators.images.slice(0, leadingCount), strain.deviator);
  const densityOf = (x: Float64Array, y: Float64Array): Float64Array => {
    const density = new Float64Array(volumes.length);
    for (let p = 0, k = 0; p < volumes.length; p++) for (let c = 0; c < PARTS; c++, k++) density[p] += x[k] * y[k];
    return density;
  };
  const strained = poses.map(coordinatesOf);
  // Near enough for any law, the energy of shape is μ times the isochoric trace.
  const integrands = strained.flatMap((e) => {
    const found = combine(leading, e);
    const x = scaled(found, Math.max(LEAST_STRAIN / largest(found), 1));
    const added = subtract(isochoricTrace(x), densityOf(x, x));
    const size = dot(added.map(Math.abs), volumes);
    return size > 0 ? [scaled(added, 1 / size)] : [];
  });
  const product = (a: number, b: number): Float64Array => scaled(densityOf(leading[a], leading[b]), 2 * regions[r].mu);
  const rule = chooseCubature(body, r, {
    leading,
    product,
    integrands,
    images: mirror?.points,
    pointCount: POINTS_FOR_EACH_DEVIATOR * leadingCount,
  });

  const sampled = rule.strains.map((x) => Float64Array.from(rule.points.flatMap((p) => partsAt(x, p))));
  const atSamples = (e: Float64Array): Float64Array => isochoricTrace(combine(sampled, e));

  // n is fitted to the poses, and to finite motions about them.
  const trials = strained.flatMap((e, k) => [
    e,
    ...motions[k].map((motion, j) => addScaled(e.slice(), (j + k) % 2 ? 1 : -1, coordinatesOf(motion))),
  ]);
  const traces = fitRows(
    trials.map((e) => ({
      size: dot(e, e),
      samples: atSamples(e),
      wanted: dots(tests, isochoricTrace(combine(leading, e))),
    })),
    tests.map((test) => Float64Array.from(rule.points, (p, i) => (rule.volumes[i] * test[p]) / volumes[p])),
  );

  // m is what the mean stress has beyond γ: in the poses, and along the motions.
  const beyond = ({ strain, stress }: Snapshot, isochoric: Float64Array): Float64Array =>
    subtract(pressures.coordinates(scaled(stress.trace, 1 / 3)), dots(tests, subtract(strain.trace, isochoric)));
  const slope = (trace: (x: Float64Array) => Float64Array, x: Float64Array, along: Float64Array): Float64Array =>
    scaled(
      subtract(
        trace(addScaled(x.slice(), DIFFERENCE_STEP, along)),
        trace(addScaled(x.slice(), -DIFFERENCE_STEP, along)),
      ),
      0.5 / DIFFERENCE_STEP,
    );
  const rows = poses.flatMap((pose, k): Row[] => {
    const e = strained[k];
    const moved = motions[k].map((motion) => {
      const rate = coordinatesOf(motion);
      const wanted = beyond(motion, slope(isochoricTrace, pose.strain.deviator, motion.strain.deviator));
      return {
        size: Math.sqrt(dot(e, e) * dot(rate, rate)) / SLOPE_WEIGHT,
        samples: slope(atSamples, e, rate),
        wanted,
      };
    });
    return [
      { size: dot(e, e), samples: atSamples(e), wanted: beyond(pose, isochoricTrace(pose.strain.deviator)) },
      ...moved,
    ];
  });
  const couplings = fitRows(
    rows,
    tests.map(() => new Float64Array(rule.points.length)),
  );

  // The mean of a fit and of its mirror image fits as well.
  const images = mirror && Int32Array.from(rule.points, (p) => rule.points.indexOf(mirror.points[p]));
  const symmetric = (weights: Float64Array, b: number): Float64Array => {
    if (!images) return weights;
    const parity = Math.sign(dot(tests[b], reflect(tests[b], mirror.points, [1])));
    return addScaled(scaled(weights, 0.5), parity / 2, reflect(weights, images, [1]));
  };
  return {
    ...rule,
    traces: traces.map(symmetric),
    couplings: couplings.map(symmetric),
    relief: reliefOf(body, r, { pressures, tests }, poses),
  };
}

/**
 * With m fitted to the stress, γ·m overstates the energy in the fourth order of the strain, by about a hundredth at
 * 50 %. This is the c20 that takes as much away from a typical pose.
 */
function reliefOf(
  body: SolidBody,
  r: number,
  { pressures, tests }: Pick<RegionStrains, "pressures" | "tests">,
  poses: PoseSnapshot[],
): number {
  const { law, material, mu } = body.regions[r];
  const { c10 = 0, c20 = 0, c30 = 0, c01 = 0 } = law.series?.(material) ?? {};
  const shares: number[] = [];
  for (const { strain, stress, energy } of poses) {
    const isochoric = isochoricTrace(strain.deviator);
    const gamma = dots(tests, subtract(strain.trace, isochoric));
    let [excess, quartic, whole] = [
      dot(gamma, pressures.coordinates(scaled(stress.trace, 1 / 3))) - dot(gamma, gamma) / 2,
      0,
      0,
    ];
    for (const [p, w] of body.volumes.entries()) {
      if (body.pointRegions[p] !== r) continue;
      const x = 2 * isochoric[p];
      const y = x * (2 + x / 3) - 2 * Math.hypot(...partsAt(strain.deviator, p)) ** 2;
      excess += w * ((mu / 2) * (x * (c10 + x * (c20 + x * c30)) + c01 * y) - energy[p]);
      quartic += w * (mu / 2) * x * x;
      whole += w * energy[p];
    }
    if (quartic > LEAST_QUARTIC * whole) shares.push(excess / quartic);
  }
  return shares.length > 0 ? Math.max(quantile(Float64Array.from(shares), 0.5), 0) : 0;
}

interface Row {
  /** About how large its values are, so that all rows count alike. */
  readonly size: number;
  /** [samples], and [traces] what their weighted sums should be */
  readonly samples: Float64Array;
  readonly wanted: Float64Array;
}

/** [traces][samples] by least squares, held lightly to a first guess. These weights need not be positive. */
function fitRows(all: Row[], guesses: Float64Array[]): Float64Array[] {
  const rows = all.filter(({ size }) => size > 0);
  const columns = Array.from(guesses[0] ?? [], (_, i) =>
    Float64Array.from(rows, ({ size, samples }) => samples[i] / size),
  );
  const ridge = (RIDGE * columns.reduce((sum, column) => sum + dot(column, column), 0)) / columns.length;
  const factor = factorDense(columns.length, (i, j) => dot(columns[i], columns[j]) + (i === j ? ridge : 0));
  return guesses.map((guess, b) => {
    const misses = Float64Array.from(rows, ({ size, samples, wanted }) => (wanted[b] - dot(samples, guess)) / size);
    return factor ? addScaled(guess.slice(), 1, factor.solve(dots(columns, misses))) : guess;
  });
}
