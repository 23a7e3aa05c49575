// What the kernels know of the elements. A vector holds one quantity of two elements of one region, a pair.
// Each element lists its nodes in rising order, so that the block (a, b ≤ a) lies in the lower triangle.
import { at, dot, highs, lows, plus, put, sub, VECTOR } from "./lanes";

export let nodesPerElement: usize;
export let pointsPerElement: usize;

/** [pairs × nodes × 2] u32 offsets into a vector of nodes */
export let pairNodes: usize;
/** [pairs × nodes (nodes + 1) / 2 × 2] u32 offsets into `blocks` */
export let pairBlocks: usize;
/** [pairs × points × nodes × 2] 1/m, g_a = Grad φ_a */
export let gradients: usize;
/** [pairs × points] m³, w */
export let volumes: usize;
/** [pairs × points] 1 where the strain counts towards its peak, else 0 */
export let gauges: usize;

/** [pairs × points × 4] F(uⁿ) and F(ū), row by row */
export let deformation: usize;
export let predictedDeformation: usize;
/** [pairs × points × 3] Eⁿ: xx, yy, xy */
export let strain: usize;
/** [pairs × points × 10] the law at Eⁿ, as law.ts lays it out. A step keeps it up for hyperelastic regions alone. */
export let response: usize;
/** [pairs × points × branchRoom × 3] Pa, Q: the stress of each Maxwell branch */
export let branchStress: usize;
/** [pairs × points × 3] and [pairs × points] Pa, S̄ and p̄: all the stress at the middle of the last step */
export let lastStress: usize;
export let lastPressure: usize;

/** [nodes × 2] a field at the nodes of one pair, with room for the largest element */
const NODAL = memory.data(10 * 2 * 16, 16);

/** [4] the gathered field's gradient at one point, row by row */
export const GRADIENT = memory.data(4 * 16, 16);

/** Copies a field at a pair's nodes to NODAL, x and y apart. The gradients sum to zero, so node 0 is the origin. */
export function gather(field: usize, nodes: usize, n: usize): void {
  const first0 = v128.load(field + load<u32>(nodes)),
    second0 = v128.load(field + load<u32>(nodes, 4));
  gatherNode(field, nodes, 1, first0, second0);
  gatherNode(field, nodes, 2, first0, second0);
  if (n > 3) for (let a: usize = 3; a < n; a++) gatherNode(field, nodes, a, first0, second0);
}

function gatherNode(field: usize, nodes: usize, a: usize, first0: v128, second0: v128): void {
  const first = sub(v128.load(field + load<u32>(nodes + 8 * a)), first0),
    second = sub(v128.load(field + load<u32>(nodes + 8 * a, 4)), second0);
  put(NODAL, 2 * a, lows(first, second));
  put(NODAL, 2 * a + 1, highs(first, second));
}

/** Fills GRADIENT at a point. */
export function findGradient(point: usize, n: usize): void {
  const g = gradients + 2 * n * point;
  let H00 = dot(at(NODAL, 2), at(g, 2), at(NODAL, 4), at(g, 4)),
    H01 = dot(at(NODAL, 2), at(g, 3), at(NODAL, 4), at(g, 5)),
    H10 = dot(at(NODAL, 3), at(g, 2), at(NODAL, 5), at(g, 4)),
    H11 = dot(at(NODAL, 3), at(g, 3), at(NODAL, 5), at(g, 5));
  if (n > 3) {
    for (let a: usize = 6 * VECTOR; a < 2 * n * VECTOR; a += 2 * VECTOR) {
      const gx = at(g + a, 0),
        gy = at(g + a, 1),
        x = at(NODAL + a, 0),
        y = at(NODAL + a, 1);
      H00 = plus(H00, x, gx);
      H01 = plus(H01, x, gy);
      H10 = plus(H10, y, gx);
      H11 = plus(H11, y, gy);
    }
  }
  put(GRADIENT, 0, H00);
  put(GRADIENT, 1, H01);
  put(GRADIENT, 2, H10);
  put(GRADIENT, 3, H11);
}
