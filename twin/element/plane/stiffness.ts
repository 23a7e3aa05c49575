import { entryOf } from "../../solver/pattern.ts";
import type { Response } from "../common/continuum.ts";
import type { PlaneFields } from "./response.ts";

type Tangent = Pick<Response, "stress" | "tangent">;

/**
 * [pattern entries × 4] N/m, the tangent stiffness at the displacement gradient H, in blocks. With B_a the matrix that
 * takes a node's motion to (Exx, Eyy, 2Exy): K_ab = ∫ B_aᵀ ℂ B_b + (g_a·S g_b) I
 */
export function tangentStiffness(body: PlaneFields, H: Float64Array, response: Tangent): Float64Array {
  const { nodesPerElement: n, pointsPerElement, elementCount, elements, pattern } = body.grid;
  const K = new Float64Array(4 * pattern.columns.length);
  const local = new Float64Array(4 * n * n);
  const dE = new Float64Array(6 * n);
  for (let e = 0; e < elementCount; e++) {
    local.fill(0);
    for (let p = e * pointsPerElement; p < (e + 1) * pointsPerElement; p++) addPoint(body, H, response, p, dE, local);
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

/** Adds one point's share to the blocks (a, b ≤ a) of `local` [nodes × nodes × 4]. `dE` [nodes × 2 × 3] is scratch for ∂E/∂u. */
function addPoint(
  body: PlaneFields,
  H: Float64Array,
  { stress: S, tangent: C }: Tangent,
  p: number,
  dE: Float64Array,
  local: Float64Array,
): void {
  const { nodesPerElement: n, gradients: g } = body.grid;
  const w = body.volumes[p];
  for (let a = 0; a < n; a++) {
    const gx = g[2 * (p * n + a)];
    const gy = g[2 * (p * n + a) + 1];
    const tx = w * (S[3 * p] * gx + S[3 * p + 2] * gy);
    const ty = w * (S[3 * p + 2] * gx + S[3 * p + 1] * gy);
    for (let i = 0; i < 2; i++) {
      const Fx = 1 - i + H[4 * p + 2 * i];
      const Fy = i + H[4 * p + 2 * i + 1];
      dE[6 * a + 3 * i] = Fx * gx;
      dE[6 * a + 3 * i + 1] = Fy * gy;
      dE[6 * a + 3 * i + 2] = Fx * gy + Fy * gx;
    }
    for (let i = 0, row = 6 * a, c = 6 * p; i < 2; i++, row += 3) {
      const xx = w * (C[c] * dE[row] + C[c + 1] * dE[row + 1] + C[c + 2] * dE[row + 2]);
      const yy = w * (C[c + 1] * dE[row] + C[c + 3] * dE[row + 1] + C[c + 4] * dE[row + 2]);
      const xy = w * (C[c + 2] * dE[row] + C[c + 4] * dE[row + 1] + C[c + 5] * dE[row + 2]);
      for (let b = 0, at = 4 * a * n + i, k = 2 * p * n; b < 6 * a + 6; b += 6, at += 4, k += 2) {
        local[at] += xx * dE[b] + yy * dE[b + 1] + xy * dE[b + 2];
        local[at + 2] += xx * dE[b + 3] + yy * dE[b + 4] + xy * dE[b + 5];
        local[at + 2 * i] += tx * g[k] + ty * g[k + 1];
      }
    }
  }
}
