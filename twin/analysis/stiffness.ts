import type { Body } from "../element/body.ts";
import { entryOf } from "../solver/pattern.ts";

/**
 * [pattern entries × 4] N/m, the tangent stiffness at the displacement gradient H and the stress S, in blocks.
 * With h_a = F g_a: K_ab = ∫ λ h_a h_bᵀ + μ h_b h_aᵀ + μ (g_a·g_b) F Fᵀ + (g_a·S g_b) I
 */
export function tangentStiffness({ grid, volumes, lambda, mu }: Body, H: Float64Array, S: Float64Array): Float64Array {
  const { nodesPerElement: n, pointsPerElement, elements, gradients: g, pattern } = grid;
  const K = new Float64Array(4 * pattern.columns.length);
  const addBlock = (e: number, a: number, b: number): void => {
    const at = 4 * entryOf(pattern, elements[e * n + a], elements[e * n + b]);
    for (let p = e * pointsPerElement; p < (e + 1) * pointsPerElement; p++) {
      const [F00, F01, F10, F11] = [1 + H[4 * p], H[4 * p + 1], H[4 * p + 2], 1 + H[4 * p + 3]];
      const [ax, ay, bx, by] = [g[2 * (p * n + a)], g[2 * (p * n + a) + 1], g[2 * (p * n + b)], g[2 * (p * n + b) + 1]];
      const [hax, hay, hbx, hby] = [F00 * ax + F01 * ay, F10 * ax + F11 * ay, F00 * bx + F01 * by, F10 * bx + F11 * by];
      const shear = mu * (ax * bx + ay * by);
      const geometric = S[3 * p] * ax * bx + S[3 * p + 1] * ay * by + S[3 * p + 2] * (ax * by + ay * bx);
      const mixed = shear * (F00 * F10 + F01 * F11);
      K[at] += volumes[p] * ((lambda + mu) * hax * hbx + shear * (F00 * F00 + F01 * F01) + geometric);
      K[at + 1] += volumes[p] * (lambda * hay * hbx + mu * hby * hax + mixed);
      K[at + 2] += volumes[p] * (lambda * hax * hby + mu * hbx * hay + mixed);
      K[at + 3] += volumes[p] * ((lambda + mu) * hay * hby + shear * (F10 * F10 + F11 * F11) + geometric);
    }
  };
  for (let e = 0; e < grid.elementCount; e++) {
    for (let a = 0; a < n; a++) {
      for (let b = 0; b < n; b++) if (elements[e * n + a] >= elements[e * n + b]) addBlock(e, a, b);
    }
  }
  return K;
}

/** The stiffness of the unloaded arm. */
export function linearStiffness(body: Body): Float64Array {
  return tangentStiffness(body, new Float64Array(4 * body.volumes.length), new Float64Array(3 * body.volumes.length));
}
