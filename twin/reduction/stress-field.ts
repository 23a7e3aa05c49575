import type { Body } from "../element/body.ts";
import type { Response } from "../element/response.ts";
import { linearStress, viscousStress } from "../element/tensors.ts";
import { addCombination, addScaled } from "../numerics/vectors.ts";
import type { ReducedLayout } from "./layout.ts";
import type { Reduction } from "./reduction.ts";
import { greenOf } from "./strain-measure.ts";

/** [points × 3] Pa, the stress of the laws and the Maxwell branches that the surrogate's coordinates stand for. */
export function stressField(
  body: Body,
  laws: (strain: Float64Array) => Response,
  { strains }: Reduction,
  { bendStrain, bendCreep, strainsPerRegion: m, branchRoom }: ReducedLayout,
): Float64Array {
  const strain = new Float64Array(3 * body.volumes.length);
  const creep = strain.slice();
  for (const [r, fields] of strains.entries()) {
    addCombination(strain, fields, bendStrain.subarray(r * m));
    const Q = new Float64Array(m);
    for (let j = 0; j < branchRoom; j++) addScaled(Q, 1, bendCreep.subarray((r * branchRoom + j) * m));
    addCombination(creep, fields, Q);
  }
  const E = greenOf(body, strain);
  return addScaled(laws(E).stress, 1, viscousStress(body, E, linearStress(body, creep)));
}
