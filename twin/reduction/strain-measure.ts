// The strain ε that a plane surrogate projects. It is exactly quadratic in the displacement, whatever the law.
// St. Venant-Kirchhoff takes Green's strain. The other laws take Green's deviator, and det F − 1 as the trace: their
// energy is nearly quadratic in that, and its stiff direction is exactly the trace, so that rubber does not lock.
import type { Body } from "../element/body.ts";
import type { Response } from "../element/common/continuum.ts";
import { symmetricProduct } from "../element/plane/tensors.ts";
import { addScaled } from "../numerics/vectors.ts";

/** [points × 3] ε of a displacement gradient H */
export function strainOf(body: Body, H: Float64Array): Float64Array {
  return addScaled(linearPart(H), 0.5, quadraticPart(body, H, H));
}

/** [points × 3] sym(H) */
export function linearPart(H: Float64Array): Float64Array {
  return symmetricProduct(1, 0, H, H);
}

/** [points × 3] the second derivative of ε along two gradients */
export function quadraticPart({ regions, pointRegions }: Body, H: Float64Array, L: Float64Array): Float64Array {
  const E = symmetricProduct(0, 1, H, L);
  for (let p = 0, i = 0, k = 0; k < E.length; p++, i += 4, k += 3) {
    if (!regions[pointRegions[p]].law.series) continue;
    const area = H[i] * L[i + 3] + H[i + 3] * L[i] - H[i + 1] * L[i + 2] - H[i + 2] * L[i + 1];
    const shift = (area - E[k] - E[k + 1]) / 2;
    E[k] += shift;
    E[k + 1] += shift;
  }
  return E;
}

/** [points × 3] Green's strain, from ε. With J = det F and a deviator of radius r, the mean of C is √(J² + 4r²). */
export function greenOf({ regions, pointRegions }: Body, strain: Float64Array): Float64Array {
  const E = strain.slice();
  for (let p = 0, k = 0; k < E.length; p++, k += 3) {
    if (!regions[pointRegions[p]].law.series) continue;
    const J = 1 + E[k] + E[k + 1];
    const shift = (Math.sqrt(J * J + (E[k] - E[k + 1]) ** 2 + 4 * E[k + 2] ** 2) - J) / 2;
    E[k] += shift;
    E[k + 1] += shift;
  }
  return E;
}

/** A strain [points × 3] at point p, as the kernels take it: its mean, and the two parts of its deviator. */
export function partsAt(strain: Float64Array, p: number): [number, number, number] {
  return [(strain[3 * p] + strain[3 * p + 1]) / 2, (strain[3 * p] - strain[3 * p + 1]) / 2, strain[3 * p + 2]];
}

/** [points × 3] ℂ₀⁻¹ ∂W/∂ε: the strain that would give the laws' stress at ε, if they were linear. */
export function stressAsStrain(body: Body, laws: (E: Float64Array) => Response, strain: Float64Array): Float64Array {
  const { stress: S } = laws(greenOf(body, strain));
  const result = strain.slice();
  for (let p = 0, k = 0; k < S.length; p++, k += 3) {
    const { law, lambda, mu } = body.regions[body.pointRegions[p]];
    if (!law.series) continue;
    const [J, normal, shear] = [1 + strain[k] + strain[k + 1], strain[k] - strain[k + 1], 2 * strain[k + 2]];
    const share = (S[k] + S[k + 1]) / Math.sqrt(J * J + normal * normal + shear * shear);
    const mean = (share * J) / (4 * (lambda + mu));
    const deviator = (S[k] - S[k + 1] + share * normal) / (4 * mu);
    result[k] = mean + deviator;
    result[k + 1] = mean - deviator;
    result[k + 2] = (2 * S[k + 2] + share * shear) / (4 * mu);
  }
  return result;
}
