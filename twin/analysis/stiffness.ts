import type { Body } from "../element/body.ts";
import { entryOf } from "../solver/pattern.ts";

/**
 * [pattern entries × 4] N/m, the tangent stiffness at the displacement gradient H and the stress S, in blocks.
 * With h_a = F g_a: K_ab = ∫ λ h_a h_bᵀ + μ h_b h_aᵀ + μ (g_a·g_b) F Fᵀ + (g_a·S g_b) I
 */
export function tangentStiffness(body: Body, H: Float64Array, S: Float64Array): Float64Array {
  const { nodesPerElement: n, pointsPerElement, elementCount, elements, pattern } = body.grid;
  const K = new Float64Array(4 * pattern.columns.length);
  const local = new Float64Array(4 * n * n);
  const h = new Float64Array(2 * n);
  for (let e = 0; e < elementCount; e++) {
    local.fill(0);
    for (let p = e * pointsPerElement; p < (e + 1) * pointsPerElement; p++) addPoint(body, H, S, p, h, local);
    for (let a = 0; a < n; a++) {
      for (let b = 0; b <= a; b++) {
        const to = 4 * entryOf(pattern, elements[e * n + a], elements[e * n + b]);
        const from = 4 * (a * n + b);
        const transposed = Number(elements[e * n + a] < elements[e * n + b]);
        K[to] += local[from];
        K[to + 1] += local[from + 1 + transposed];
        K[to + 2] += local[from + 2 - transposed];
        K[to + 3] += local[from + 3];
      }
    }
  }
  return K;
}

/** Adds one point's share to the blocks (a, b ≤ a) of `local` [nodes × nodes × 4]; `h` is scratch. */
function addPoint(body: Body, H: Float64Array, S: Float64Array, p: number, h: Float64Array, local: Float64Array): void {
  const { nodesPerElement: n, gradients: g } = body.grid;
  const w = body.volumes[p];
  const lambda = w * body.lambda;
  const mu = w * body.mu;
  const F00 = 1 + H[4 * p];
  const F01 = H[4 * p + 1];
  const F10 = H[4 * p + 2];
  const F11 = 1 + H[4 * p + 3];
  const B00 = mu * (F00 * F00 + F01 * F01);
  const B01 = mu * (F00 * F10 + F01 * F11);
  const B11 = mu * (F10 * F10 + F11 * F11);
  for (let a = 0; a < n; a++) {
    const gx = g[2 * (p * n + a)];
    const gy = g[2 * (p * n + a) + 1];
    const tx = w * (S[3 * p] * gx + S[3 * p + 2] * gy);
    const ty = w * (S[3 * p + 2] * gx + S[3 * p + 1] * gy);
    const hx = F00 * gx + F01 * gy;
    const hy = F10 * gx + F11 * gy;
    h[2 * a] = hx;
    h[2 * a + 1] = hy;
    for (let b = 0, at = 4 * a * n, k = 2 * p * n; b <= a; b++, at += 4, k += 2) {
      const gg = gx * g[k] + gy * g[k + 1];
      const geometric = tx * g[k] + ty * g[k + 1];
      const xy = hx * h[2 * b + 1];
      const yx = hy * h[2 * b];
      local[at] += (lambda + mu) * hx * h[2 * b] + gg * B00 + geometric;
      local[at + 1] += lambda * yx + mu * xy + gg * B01;
      local[at + 2] += lambda * xy + mu * yx + gg * B01;
      local[at + 3] += (lambda + mu) * hy * h[2 * b + 1] + gg * B11 + geometric;
    }
  }
}

/** The stiffness of the unloaded arm. */
export function linearStiffness(body: Body): Float64Array {
  return tangentStiffness(body, new Float64Array(4 * body.volumes.length), new Float64Array(3 * body.volumes.length));
}
