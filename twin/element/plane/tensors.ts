// Tensor fields at the stress points, for set-up and analysis. The step has its own tuned copy in twin/kernels.
import type { Filled } from "../common/continuum.ts";
import type { Grid } from "../common/grid.ts";

/** [points × 3] xx, yy and xy of sym((`alpha` I + `beta` H)ᵀ L), for two gradients H and L. */
export function symmetricProduct(alpha: number, beta: number, H: Float64Array, L: Float64Array): Float64Array {
  const E = new Float64Array((3 * H.length) / 4);
  for (let i = 0, k = 0; i < H.length; i += 4, k += 3) {
    const F00 = alpha + beta * H[i];
    const F01 = beta * H[i + 1];
    const F10 = beta * H[i + 2];
    const F11 = alpha + beta * H[i + 3];
    E[k] = F00 * L[i] + F10 * L[i + 2];
    E[k + 1] = F01 * L[i + 1] + F11 * L[i + 3];
    E[k + 2] = (F00 * L[i + 1] + F10 * L[i + 3] + F01 * L[i] + F11 * L[i + 2]) / 2;
  }
  return E;
}

/** [points × 3] E = sym(H) + HᵀH/2 */
export function greenStrain(H: Float64Array): Float64Array {
  return symmetricProduct(1, 0.5, H, H);
}

/** The largest principal value, in magnitude, of the symmetric tensor (xx, yy, xy). */
export function largestPrincipal(xx: number, yy: number, xy: number): number {
  return Math.abs(xx + yy) / 2 + Math.sqrt(((xx - yy) / 2) ** 2 + xy * xy);
}

/** ∂J/∂E = cof C / J at the strain that starts at E[k], for J = det F. */
function areaSlope(E: Float64Array, k: number): number[] {
  const [Cxx, Cyy, Cxy] = [1 + 2 * E[k], 1 + 2 * E[k + 1], 2 * E[k + 2]];
  return [Cyy, Cxx, -Cxy].map((entry) => entry / Math.sqrt(Cxx * Cyy - Cxy * Cxy));
}

/** [points × 3] the rate d that dampers and Maxwell branches feel at the strain E: Ė, with J̇ as its trace in rubber. */
export function viscousRate(
  { regions, pointRegions }: Filled<Grid>,
  E: Float64Array,
  rate: Float64Array,
): Float64Array {
  const d = rate.slice();
  for (let k = 0; k < E.length; k += 3) {
    if (!regions[pointRegions[k / 3]].law.series) continue;
    const [xx, yy, xy] = areaSlope(E, k);
    const shift = ((xx - 1) * rate[k] + (yy - 1) * rate[k + 1]) / 2 + xy * rate[k + 2];
    d[k] += shift;
    d[k + 1] += shift;
  }
  return d;
}

/** [points × 3] Pa, the second Piola-Kirchhoff stress that does the same work on Ė as Q does on d. */
export function viscousStress({ regions, pointRegions }: Filled<Grid>, E: Float64Array, Q: Float64Array): Float64Array {
  const S = Q.slice();
  for (let k = 0; k < E.length; k += 3) {
    if (!regions[pointRegions[k / 3]].law.series) continue;
    const mean = (Q[k] + Q[k + 1]) / 2;
    for (const [i, slope] of areaSlope(E, k).entries()) S[k + i] += mean * (slope - Number(i < 2));
  }
  return S;
}

/** [points × 3] Pa, ℂ₀:E = 2μE + Λ tr(E) I: what every law gives at small strain. */
export function linearStress({ regions, pointRegions }: Filled<Grid>, E: Float64Array): Float64Array {
  const S = new Float64Array(E.length);
  for (let k = 0; k < E.length; k += 3) {
    const { lambda, mu } = regions[pointRegions[k / 3]];
    S[k] = 2 * mu * E[k] + lambda * (E[k] + E[k + 1]);
    S[k + 1] = 2 * mu * E[k + 1] + lambda * (E[k] + E[k + 1]);
    S[k + 2] = 2 * mu * E[k + 2];
  }
  return S;
}

/** [nodes × 2] N, D(u) S = ∫ F S Grad φ, with F = I + H */
export function internalForce({ grid, volumes }: Filled<Grid>, H: Float64Array, S: Float64Array): Float64Array {
  const { nodesPerElement: n, pointsPerElement, elements, gradients: g } = grid;
  const force = new Float64Array(grid.nodes.length);
  for (let p = 0; p < volumes.length; p++) {
    const first = Math.floor(p / pointsPerElement) * n;
    for (let a = 0; a < n; a++) {
      const i = 2 * elements[first + a];
      const k = 2 * (p * n + a);
      const tx = volumes[p] * (S[3 * p] * g[k] + S[3 * p + 2] * g[k + 1]);
      const ty = volumes[p] * (S[3 * p + 2] * g[k] + S[3 * p + 1] * g[k + 1]);
      force[i] += (1 + H[4 * p]) * tx + H[4 * p + 1] * ty;
      force[i + 1] += H[4 * p + 2] * tx + (1 + H[4 * p + 3]) * ty;
    }
  }
  return force;
}

/** Whether det F ≤ 0 anywhere. */
export function isInverted(H: Float64Array): boolean {
  for (let i = 0; i < H.length; i += 4) if (!((1 + H[i]) * (1 + H[i + 3]) > H[i + 1] * H[i + 2])) return true;
  return false;
}

/** [points] the largest eigenvalue of C⁻¹ ΔE in magnitude, from its half trace and its determinant. */
export function relativeSteps(E: Float64Array, step: Float64Array): Float64Array {
  return new Float64Array(E.length / 3).map((_, p) => {
    const k = 3 * p;
    const [xx, yy, xy] = [1 + 2 * E[k], 1 + 2 * E[k + 1], 2 * E[k + 2]];
    const mean = (yy * step[k] + xx * step[k + 1] - 2 * xy * step[k + 2]) / (2 * (xx * yy - xy * xy));
    const product = (step[k] * step[k + 1] - step[k + 2] ** 2) / (xx * yy - xy * xy);
    return Math.abs(mean) + Math.sqrt(Math.max(mean * mean - product, 0));
  });
}
