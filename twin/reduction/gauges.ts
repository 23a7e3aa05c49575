import type { Body } from "../element/body.ts";
import { strainGauges } from "../element/gauges.ts";
import { largestPrincipal } from "../element/tensors.ts";
import { largest, scaled } from "../numerics/vectors.ts";
import { greenOf } from "./strain-measure.ts";

/** In each region, as twin/kernels/assembly/reduced-law.ts expects. */
export const GAUGE_COUNT = 8;
const MOST_SAMPLES = 80;

/** Greedily, the few points of region r whose largest strain comes nearest to the region's peak in each sample. */
export function chooseGauges(body: Body, samples: Float64Array[], r: number): number[] {
  const gauges = strainGauges(body.grid);
  const points = [...gauges.keys()].filter((p) => gauges[p] > 0 && body.pointRegions[p] === r);
  if (points.length === 0) return [];
  const stride = Math.ceil(samples.length / MOST_SAMPLES);
  const shares = samples
    .filter((_, k) => k % stride === 0)
    .map((sample) => {
      const E = greenOf(body, sample);
      const strain = Float64Array.from(points, (p) => largestPrincipal(E[3 * p], E[3 * p + 1], E[3 * p + 2]));
      return scaled(strain, 1 / largest(strain));
    });
  const seen = shares.map(() => 0);
  return Array.from({ length: GAUGE_COUNT }, () => {
    const scores = points.map((_, i) => shares.reduce((sum, share, k) => sum + Math.max(share[i], seen[k]), 0));
    const best = scores.reduce((top, score, i) => (score > scores[top] ? i : top), 0);
    for (const [k, share] of shares.entries()) seen[k] = Math.max(seen[k], share[best]);
    return points[best];
  });
}
