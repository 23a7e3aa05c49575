// Tensor fields at the stress points, for set-up and analysis. The step has its own tuned copy in twin/kernels.
import type { Body } from "./body.ts";
import type { Discretisation } from "./discretisation.ts";
import type { Lame } from "./material.ts";

/** [points × 4] Grad u of a field [nodes × 2], row by row */
export function gradientOf(grid: Discretisation, u: Float64Array): Float64Array {
  const { nodesPerElement: n, pointsPerElement, elements, gradients: g } = grid;
  const H = new Float64Array(4 * grid.weights.length);
  for (let p = 0; p < grid.weights.length; p++) {
    const first = Math.floor(p / pointsPerElement) * n;
    for (let a = 0; a < n; a++) {
      const i = 2 * elements[first + a];
      const k = 2 * (p * n + a);
      H[4 * p] += u[i] * g[k];
      H[4 * p + 1] += u[i] * g[k + 1];
      H[4 * p + 2] += u[i + 1] * g[k];
      H[4 * p + 3] += u[i + 1] * g[k + 1];
    }
  }
  return H;
}

/** [points × 3] xx, yy and xy of sym((αI + βH)ᵀ L), for two gradients H and L. */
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

/** [points × 3] Pa, S = 2μE + λ tr(E) I */
export function stressOf({ lambda, mu }: Lame, E: Float64Array): Float64Array {
  const S = new Float64Array(E.length);
  for (let k = 0; k < E.length; k += 3) {
    S[k] = 2 * mu * E[k] + lambda * (E[k] + E[k + 1]);
    S[k + 1] = 2 * mu * E[k + 1] + lambda * (E[k] + E[k + 1]);
    S[k + 2] = 2 * mu * E[k + 2];
  }
  return S;
}

/** [nodes × 2] N, D(u) S = ∫ F S Grad φ, with F = I + H */
export function internalForce({ grid, volumes }: Body, H: Float64Array, S: Float64Array): Float64Array {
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
