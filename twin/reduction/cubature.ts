// Energy-conserving sampling and weighting: a few points, with positive weights, that stand for a hyperelastic region.
import type { Body } from "../element/body.ts";
import { strainGauges } from "../element/gauges.ts";
import { lawsOf } from "../element/response.ts";
import { linearStress } from "../element/tensors.ts";
import { factorDense } from "../numerics/cholesky.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { addScaled, combine, dot, largest, scaled } from "../numerics/vectors.ts";
import type { Basis } from "./basis.ts";
import { greenOf } from "./strain-measure.ts";

const MOST_SAMPLES = 60;
/** A smaller sample is scaled up to this strain, at which the law is far from linear. */
const LEAST_STRAIN = 0.25;

export interface Cubature {
  readonly points: number[];
  /** m³, one for each point */
  readonly volumes: number[];
  /** The region's leading strains [points × 3], mixed slightly so that they are orthonormal on these points too. */
  readonly strains: Float64Array[];
}

/** Points that integrate the products of region r's leading strains, and what its law adds to the samples' energy. */
export function chooseCubature(body: Body, { strains, leadingCount, pointCount, samples }: Basis, r: number): Cubature {
  const leading = strains[r].vectors.slice(0, leadingCount);
  const gauges = strainGauges(body.grid);
  const inRegion = [...gauges.keys()].filter((p) => body.pointRegions[p] === r);
  // At the clamp's corners the strain is singular, and a point there would be the first to be crushed.
  const clear = inRegion.filter((p) => gauges[p] > 0);
  const candidates = clear.length >= pointCount ? clear : inRegion;

  const stresses = leading.map((E) => linearStress(body, E));
  const products = leading.flatMap((E, a) => stresses.slice(0, a + 1).map((S) => energyDensity(E, S)));
  const stride = Math.ceil(samples.length / MOST_SAMPLES);
  const projected = samples.filter((_, k) => k % stride === 0).map((E) => combine(leading, strains[r].coordinates(E)));
  const integrands = [...products, ...nonlinearEnergies(body, projected)];
  const chosen = fitWeights(
    candidates.map((p) => Float64Array.from(integrands, (integrand) => integrand[p])),
    Float64Array.from(integrands, (integrand) => dot(integrand, body.volumes)),
    pointCount,
  );
  const points = [...chosen.keys()].map((k) => candidates[k]);
  const volumes = [...chosen.values()];

  // With the inverse root of their Gram matrix, small strains have exactly the energy that they have on the mesh.
  const pairs = symmetricEigenpairs(leading.length, (a, b) =>
    points.reduce((sum, p, k) => sum + volumes[k] * products[(a * (a + 1)) / 2 + b][p], 0),
  );
  const root = (a: number, b: number): number =>
    pairs.reduce((sum, { value, vector }) => sum + (vector[a] * vector[b]) / Math.sqrt(value), 0);
  const mixed = leading.map((_, a) =>
    combine(
      leading,
      Array.from(leading.keys(), (b) => root(a, b)),
    ),
  );
  return { points, volumes, strains: mixed };
}

/** [points] S:E */
function energyDensity(E: Float64Array, S: Float64Array): Float64Array {
  const density = new Float64Array(E.length / 3);
  for (let k = 0; k < E.length; k += 3) density[k / 3] = E[k] * S[k] + E[k + 1] * S[k + 1] + 2 * E[k + 2] * S[k + 2];
  return density;
}

/** [points] for each strain: what the law adds to the energy of small strain, over the integral of its magnitude. */
function nonlinearEnergies(body: Body, strains: Float64Array[]): Float64Array[] {
  const laws = lawsOf(body);
  return strains.flatMap((strain) => {
    const E = scaled(strain, Math.max(LEAST_STRAIN / largest(strain), 1));
    const added = addScaled(laws(greenOf(body, E)).energy, -0.5, energyDensity(E, linearStress(body, E)));
    const size = dot(added.map(Math.abs), body.volumes);
    return size > 0 && size < Infinity ? [scaled(added, 1 / size)] : [];
  });
}

/** Greedy non-negative least squares: the weights, by column, of the few columns whose sum comes nearest to `target`. */
function fitWeights(columns: Float64Array[], target: Float64Array, most: number): Map<number, number> {
  const lengths = columns.map((column) => Math.sqrt(dot(column, column)));
  let chosen: number[] = [];
  let weights: Float64Array = new Float64Array();
  let residual = target;
  for (let round = 0; round < 4 * most && chosen.length < most; round++) {
    const gains = columns.map((column, k) => (chosen.includes(k) ? 0 : dot(column, residual) / lengths[k] || 0));
    const best = gains.reduce((top, gain, k) => (gain > gains[top] ? k : top), 0);
    if (!(gains[best] > 1e-9 * largest(target))) break;
    for (let trial = [...chosen, best]; trial.length > 0; ) {
      const factor = factorDense(
        trial.length,
        (i, j) => (i === j ? 1 + 1e-12 : 1) * dot(columns[trial[i]], columns[trial[j]]),
      );
      const solved = factor?.solve(trial.map((k) => dot(columns[k], target)));
      if (!solved) break;
      const kept = trial.filter((_, i) => solved[i] > 0);
      if (kept.length === trial.length) {
        [chosen, weights] = [trial, solved];
        break;
      }
      trial = kept;
    }
    residual = addScaled(
      target.slice(),
      -1,
      combine(
        chosen.map((k) => columns[k]),
        weights,
      ),
    );
  }
  return new Map(chosen.map((k, i) => [k, weights[i]]));
}
