// What the kernels know of the elements. A vector holds one quantity of two elements, a pair.
// Each element lists its nodes in rising order, so that the block (a, b ≤ a) lies in the lower triangle.
import { highs, lows } from "./lanes";

export let pairCount: usize;
export let nodesPerElement: usize;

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
/** [pairs × points × 4] F(ū), row by row */
export let deformation: usize;
/** [pairs × points × 3] Pa, S: xx, yy, xy */
export let stress: usize;
/** [pairs × points × 3] Pa, Q: the Maxwell branch's stress */
export let creepStress: usize;
/** [pairs] Pa, each element's largest principal stress */
export let tension: usize;
/** [pairs] Pa, the tension at which an element's stress guard must rise */
export let tensionLimit: usize;
/** [4] elastic energy and the last step's dissipation in J, the peak strain, and the least det F */
export let elementTotals: usize;

/** [nodes × 2] a field at the nodes of one pair, with room for the largest element */
export const NODAL = memory.data(10 * 2 * 16, 16);

/** Copies a field at a pair's nodes to NODAL, x and y apart. */
export function gather(field: usize, nodes: usize, n: usize): void {
  for (let a: usize = 0; a < n; a++) {
    const first = v128.load(field + load<u32>(nodes + 8 * a)),
      second = v128.load(field + load<u32>(nodes + 8 * a, 4));
    v128.store(NODAL + 32 * a, lows(first, second));
    v128.store(NODAL + 32 * a, highs(first, second), 16);
  }
}
